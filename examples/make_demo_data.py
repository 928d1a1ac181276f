"""Make the demo's synthetic curves with ngspice's BSIM4, so that the demo does not fit a model to itself.

python examples/make_demo_data.py > compactgen/demo/synthetic_nmos.csv
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

W, L, NOISE = 2e-6, 180e-9, 2e-12
CIRCUIT = f"""demo
vd d 0 0
vg g 0 0
vb b 0 0
m1 d g 0 b n w={W} l={L}
.model n nmos level=54 version=4.8 toxe=4n ndep=5e17 vth0=0.48 k1=0.55 k2=0.01 u0=0.032 vsat=1e5 rdsw=180
+ dvt0=0.8 eta0=0.04 pclm=0.9 pdiblc1=0.05 pdiblc2=0.004 nfactor=1.4
.options gmin=1e-18 reltol=1e-6
"""
TRANSFER = [(vd, "vg 0 1.8 0.05", vb) for vb in (0, -0.9, -1.8) for vd in (0.05, 1.8)]
OUTPUT = [(vg, "vd 0 1.8 0.05", 0) for vg in (0.63, 0.93, 1.23, 1.53, 1.77)]

commands = ["set appendwrite", "set wr_singlescale"]
for held, sweep, vb in TRANSFER + OUTPUT:
    other = "vd" if sweep.startswith("vg") else "vg"
    commands += [f"alter {other} {held}", f"alter vb {vb}", f"dc {sweep}", "wrdata out.txt v(g) v(d) v(b) i(vd)"]
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "demo.cir").write_text("\n".join([CIRCUIT, ".control", *commands, "quit", ".endc", ".end"]))
    subprocess.run(["ngspice", "-n", "-b", "demo.cir"], cwd=folder, check=True, capture_output=True)
    _, vg, vd, vb, source = np.loadtxt(Path(folder, "out.txt")).T

random = np.random.default_rng(1)
current = -source * (1 + random.normal(0, 1e-3, len(vg))) + random.normal(0, NOISE, len(vg))
print("# SYNTHETIC data, not a measurement: ngspice's BSIM4 with assumed parameters, plus 0.1 % and 2 pA of noise.")
print("vg,vd,vb,id,w,l,temp")
for row in zip(vg.round(6), vd.round(6), vb, current, strict=True):
    print(",".join(f"{value + 0.0:.6g}" for value in (*row, W, L, 27)))
