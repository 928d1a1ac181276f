"""`sweep`: device points, circuit points against a plain loop of ngspice runs, and two jobs against one."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MODELS = Path(__file__).resolve().parent.parent / "models_out"
RING = """a ring, as a user would write it
.include fdsoi_nmos.lib
.include fdsoi_pmos.lib
vdd vdd 0 1
{stages}
.ic v(n0)=0
.tran {step} {stop}
.end
"""


def timed(*command):
    """Seconds and megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def swept(folder, cards, body, jobs):
    folder.mkdir()
    paths = [str(MODELS / name / f"{name}.toml") for name in cards]
    (folder / "study.toml").write_text(f"format = 1\ncards = {paths}\n[set]\nvdd = 1.0\n[axes]\n{body}")
    return timed(sys.executable, "-m", "compactgen", "sweep", folder / "study.toml", "-o", folder, "--jobs", jobs)


def plain_run(folder):
    """Of the first row, over three and a half periods, at eight steps a delay."""
    timed(sys.executable, "-m", "compactgen", "pick", folder, 1, "-o", folder)
    with (folder / "results.csv").open() as file:
        delay = float(next(csv.DictReader(file))["delay"])
    stage = "xn{0} n{1} n{0} 0 0 fdsoi_nmos\nxp{0} n{1} n{0} vdd vdd fdsoi_pmos\nc{0} n{0} 0 1f"
    stages = "\n".join(stage.format(k, (k + 1) % 5) for k in range(5))
    (folder / "ring.cir").write_text(RING.format(stages=stages, step=delay / 8, stop=35 * delay))
    return timed("env", "OMP_THREAD_LIMIT=1", "ngspice", "-n", "-b", "-r", folder / "out.raw", folder / "ring.cir")[0]


def main():
    met, count = [], 600
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for card, size in (
            ("sg13_nmos", 'l = {from = "0.13u", to = "1u"'),
            ("vnwfet_n", 'diam = {from = "12n", to = "24n"'),
        ):
            body = f"{size}, points = 1000}}\ntemp = {{from = -40, to = 125, points = 100}}"
            seconds, megabytes = swept(folder / card, [card], body, 2)
            print(f"100,000 device points of {card}: {seconds:.1f} s (target 10), {megabytes:.0f} MB (target 1000)")
            met.append(seconds <= 10 and megabytes <= 1000)
        body = f'vth0 = {{from = 0.3, to = 0.45, points = {count}}}\n[ring]\nload = "1f"'
        one, two = (swept(folder / str(jobs), ["fdsoi_nmos", "fdsoi_pmos"], body, jobs)[0] for jobs in (1, 2))
        gain = plain_run(folder / "1") * count / one
    print(f"{count} rings, one job: {one:.1f} s, {gain:.0f} times as fast as a loop of ngspice runs (target 10)")
    print(f"two jobs: {one / two:.2f} times as fast as one (target 1.7)")
    return int(not all([*met, gain >= 10, one / two >= 1.7]))


if __name__ == "__main__":
    sys.exit(main())
