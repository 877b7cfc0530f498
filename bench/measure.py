"""The wall time and peak resident set of a whole process, taken from outside."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

DSVD = Path(__file__).resolve().parent.parent / "bin" / "dsvd"

# A process starts with the peak of the one that forked it, so a small one stands between the benchmark and the command.
WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
sys.exit(code)
"""


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int


def measure(command: Sequence[str | Path]) -> Measurement:
    """Runs the command, which must succeed."""
    done = subprocess.run([sys.executable, "-c", WATCHER, *command], stdout=subprocess.PIPE, text=True, check=True)
    seconds, peak = done.stdout.split()
    return Measurement(float(seconds), int(peak))
