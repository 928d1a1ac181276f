"""Time and memory of whole commands, against their targets. Needs COMPACTGEN_DATA."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMPACTGEN = str(Path(sys.executable).parent / "compactgen")


def measure(args, runs):
    """The median seconds, and the peak megabytes of the command's largest process."""
    seconds, megabytes = [], []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            _, status, usage = os.wait4(subprocess.Popen([COMPACTGEN, *args], cwd=folder, **quiet).pid, 0)
            if status:
                sys.exit(f"compactgen {args[0]} failed")
            seconds.append(time.perf_counter() - start)
            megabytes.append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    return statistics.median(seconds), max(megabytes)


def judged(name, value, target, unit):
    print(f"{name:44}{value:8.2f} {unit:3} target {target:g}: {'met' if value <= target else 'MISSED'}")
    return value <= target


def main():
    if "COMPACTGEN_DATA" not in os.environ:
        sys.exit("Set COMPACTGEN_DATA to the folder of public measurements; see docs/development.md")
    nmos = Path(os.environ["COMPACTGEN_DATA"]).resolve() / "sg13g2" / "nmos"
    met = [judged("--help", measure(["--help"], 9)[0], 0.3, "s")]
    seconds, megabytes = measure(["build", *nmos.glob("*W10u0_L0u13*dc_idv[gd]~300K.mdm"), "--name", "dut"], 3)
    met += [judged("build, one device", seconds, 10, "s"), judged("build, one device", megabytes, 500, "MB")]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
