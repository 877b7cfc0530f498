"""dsvd on one GPU against CuPy and PyTorch: whole processes, from the user's file to the factors on disk."""

import statistics
import sys
import tempfile
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any

from bench import record
from bench.measure import dsvd, summary
from bench.peers import on_gpu, settings
from bench.race import Race
from bench.speed import CASES
from bench.workloads import SHAPES, Recipe, Workload

NAMES = ("dense", "wide", "zipf", "cells", "images", "flat", "tiny")
TOL = 1e-4


def pass_seconds(result: dict[str, Any]) -> float:
    """The median step of Lanczos, which is one pass with the orthogonalisation that follows it."""
    steps = [(b["seconds"] - a["seconds"], b["pass"] - a["pass"]) for a, b in pairwise(result["history"])]
    return float(statistics.median(seconds / passes for seconds, passes in steps if passes))


def run_case(name: str, repeats: int, folder: Path) -> tuple[list[object], dict[str, Any]]:
    """The line of the table, and the summary of a run of Lanczos."""
    case = CASES[name]
    workload = Workload.make(Recipe(case.kind, *SHAPES[case.kind], 1, None, case.dtype), folder)
    options = ["--k", case.k, "--device", "gpu", "--formats", "npy", *(["--center"] if case.center else [])]
    dsvd("svd", workload.file, *options, "--method", "lanczos", "--out", folder / "steps")
    steps = summary(folder / "steps")
    if steps["test_double"]:
        sys.exit("This is the test double, whose times mean nothing. Run the benchmark on a real GPU.")
    race = Race(workload, case.k, TOL, settings.gpu_peers(case.k, TOL), case.center, device="gpu")
    race.run(repeats)
    return [name, *race.entries, race.ours, f"**{race.ratio(race.ours):.2f}**", race.checked], steps


def main() -> None:
    parser = record.parser("gpu", __doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(NAMES)}; default: all")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(NAMES):
        parser.error(f"no such case: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        runs = [run_case(name, arguments.repeats, Path(folder)) for name in arguments.cases or NAMES]
    rate = on_gpu.bandwidth()
    for line, steps in runs:
        # The two products of a pass each read the matrix.
        line += [
            f"{1e3 * pass_seconds(steps):.2f}",
            f"{2 * steps['plan']['matrix_bytes'] / pass_seconds(steps) / rate:.0%}",
        ]
    header = [
        "Case",
        "CuPy, s",
        "PyTorch, s",
        "`svd`, s",
        "Times as fast",
        "`run`, s",
        "A pass, ms",
        "Share of bandwidth",
    ]
    machine = f"{runs[0][1]['device_name']}, which copies at {rate / 1e9:.0f} GB/s, beside {record.hardware()}."
    versions = f"CuPy {version('cupy-cuda12x')}, PyTorch {version('torch')}."
    table = record.table(header, [line for line, _ in runs])
    record.publish("gpu", f"{table}\n\n{machine} {versions}", arguments.record)


if __name__ == "__main__":
    main()
