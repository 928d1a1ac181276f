"""What ngspice itself writes is read as the square law that it simulated."""

import subprocess

import numpy as np
import pytest

from compactgen import read


@pytest.mark.parametrize("kind", ["binary", "ascii"])
def test_a_nested_sweep(ngspice, tmp_path, kind):
    lines = ["t", "vds drain 0 0", "vgs gate 0 0", "m1 drain gate 0 0 n w=1u l=1u", ".model n nmos vto=0.4 kp=1e-4"]
    lines += [".dc vgs 0.5 1 0.25 vds 1 2 1", f".options filetype={kind}", ".end"]
    (tmp_path / "a.cir").write_text("\n".join(lines))
    subprocess.run([ngspice.path, "-n", "-b", "-r", "a.raw", "a.cir"], cwd=tmp_path, check=True, capture_output=True)
    found = read(tmp_path / "a.raw").columns
    assert (found["vg"].tolist(), found["vd"].tolist()) == ([0.5, 0.75, 1] * 2, [1] * 3 + [2] * 3)
    np.testing.assert_allclose(found["id"], 1e-4 / 2 * (found["vg"] - 0.4) ** 2, rtol=1e-4)
