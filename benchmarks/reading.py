"""Time and memory to read a million synthetic points, against a hundred thousand."""

import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from commands import judged, measure

GATES = np.linspace(0, 1.2, 1000)


def curves(count: int) -> Iterator[tuple[float, list[tuple[float, float]]]]:
    for vd in np.linspace(0.05, 1.2, count // len(GATES)):
        current = 1e-6 * np.logaddexp(0, (GATES - 0.4) / 0.07) ** 2 * np.tanh(3 * vd)
        yield vd, list(zip(GATES.tolist(), current.tolist(), strict=True))


def rows(count: int, pattern: str, before: str = "", after: str = "") -> str:
    return "".join(
        before.format(vd=vd) + "".join(pattern.format(vg=vg, vd=vd, id=i, ua=1e6 * i) for vg, i in curve) + after
        for vd, curve in curves(count)
    )


def formats(count: int) -> Iterator[tuple[str, str]]:
    yield "CSV", "vg,vd,id\n" + rows(count, "{vg:.6g},{vd:.6g},{id:.6g}\n")
    yield "CSV, units in cells", "vg;vd;id\n" + rows(count, "{vg:.6g} V;{vd:.6g} V;{ua:.6g} uA\n").replace(".", ",")
    block = "BEGIN_DB\nICCAP_VAR vd {vd}\n#vg id\n"
    yield "MDM", "BEGIN_HEADER\nEND_HEADER\n" + rows(count, "{vg:.6g} {id:.6g}\n", block, "END_DB\n")
    record = "SetupTitle, a\nChannel.VName, VD\nChannel.Mode, V\nMeasurement.Bias.Source, {vd}\nDataName, VG, ID\n"
    yield "EasyEXPERT", rows(count, "DataValue, {vg:.6g}, {id:.6g}\n", record)
    names = 'DF-ISE text\nInfo { datasets = [ "gate OuterVoltage" "drain OuterVoltage" "drain TotalCurrent" ] }\n'
    yield "Sentaurus", names + "Data {\n" + rows(count, "{vg:E} {vd:E} {id:E}\n") + "}\n"


def written(folder: Path) -> dict[str, list[Path]]:
    paths: dict[str, list[Path]] = {}
    for count in (100_000, 1_000_000):
        for name, text in formats(count):
            paths.setdefault(name, []).append(folder / f"{name} {count}")
            paths[name][-1].write_text(text)
    return paths


def main() -> None:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        # A command's peak memory starts at that of this process, so another one makes the files.
        with ProcessPoolExecutor(1) as pool:
            paths = pool.submit(written, Path(folder)).result()
        for name, files in paths.items():
            few, many = (measure(["inspect", file, "--csv"], 1) for file in files)
            print(f"{name}: {few[0]:.1f} s and {few[1]:.0f} MB; a million points {many[0]:.1f} s and {many[1]:.0f} MB")
            met.append(judged(f"{name}, time for ten times the points", many[0] / few[0], 12, "x"))
            met.append(judged(f"{name}, memory", many[1] / few[1], 12, "x"))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
