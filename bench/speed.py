"""dsvd against its peers: whole processes on the same cores, from the user's file to the factors on disk."""

import argparse
import contextlib
import os
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from bench import record
from bench.measure import MB, ROOT, disk_rate, memory_limit
from bench.peers import settings
from bench.race import Race
from bench.workloads import SHAPES, Recipe, Workload

TEST_DATA = ROOT / os.environ.get("DSVD_TEST_DATA", "../shared")


@dataclass(frozen=True)
class Case:
    """`peers` are in the order of their expected speed, so that the slow ones are stopped early."""

    kind: str
    peers: str
    k: int = 32
    center: bool = False
    dtype: str = "float32"


SPARSE_PEERS = "mkl propack slepc arpack primme randomized"
CASES = {
    "dense": Case("dense", "arpack propack gram slepc primme randomized"),
    "wide": Case("wide", "arpack propack randomized"),
    "zipf": Case("zipf", SPARSE_PEERS),
    "cells": Case("cells", "mkl gram covariance propack", k=50, center=True),
    "images": Case("images", "gram covariance arpack propack", k=50, center=True),
    "flat": Case("flat", "mkl slepc"),
    "out-of-core": Case("dense", "gram dask"),
    "zipf-float64": Case("zipf", SPARSE_PEERS, dtype="float64"),
    "zipf-k4": Case("zipf", SPARSE_PEERS, k=4),
    "tiny": Case("tiny", "propack arpack", k=8),
    "small-file": Case("file", "propack arpack", dtype="float64"),
}


def options() -> argparse.Namespace:
    parser = record.parser("speed", __doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; default: all")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rows", type=float, default=1, help="times the usual number of rows")
    parser.add_argument("--cols", type=float, default=1, help="times the usual number of columns")
    parser.add_argument("--decay", type=float, help="the power of the spectrum; default: 0.5 for dense, 0.8 for zipf")
    parser.add_argument("--limit", type=int, default=512, help="MB of out-of-core, whose matrix is four times that")
    parser.add_argument("--small-file", type=Path, default=TEST_DATA / "matrices" / "bcsstk13.mtx")
    parser.add_argument("--peers", nargs="*", choices=list(settings.peers(1, 1e-4)), help="in place of each case's own")
    parser.add_argument("--keep", type=Path, help="a folder in which the matrices stay, for the next run")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    if not arguments.cases:
        arguments.cases = [name for name in CASES if name != "small-file" or arguments.small_file.exists()]
    return arguments


def run_case(name: str, arguments: argparse.Namespace, folder: Path) -> Race:
    print(name, file=sys.stderr, flush=True)
    case = CASES[name]
    tol = 1e-8 if case.dtype == "float64" else 1e-4
    limit = arguments.limit * MB if name == "out-of-core" else None
    if case.kind == "file":
        workload = Workload(arguments.small_file, folder)
    else:
        rows, cols = SHAPES[case.kind]
        rows, cols = int(rows * arguments.rows), int(cols * arguments.cols)
        recipe = Recipe(case.kind, rows, cols, arguments.seed, arguments.decay, case.dtype)
        workload = Workload.make(replace(recipe, rows=limit // cols) if limit else recipe, folder)
    peers = [settings.peers(case.k, tol)[peer] for peer in arguments.peers or case.peers.split()]
    with contextlib.ExitStack() as stack:
        cage = stack.enter_context(memory_limit(limit)) if limit else []
        race = Race(workload, case.k, tol, peers, case.center, cage, limit)
        race.run(arguments.repeats)
    return race


def tables(races: dict[str, Race]) -> str:
    headline, others = [], []
    for name, race in races.items():
        fastest = race.fastest()
        headline.append(
            [
                name,
                f"{fastest.name}: {fastest}" if fastest else f"none within {race.limit:.0f}",
                race.ours,
                f"**{'' if fastest else 'over '}{race.ratio(race.ours):.2f}**",
                race.passes,
                f"{race.checked} {race.checked.verdict}".strip(),
                f"**{'' if fastest else 'over '}{race.ratio(race.checked):.2f}**",
            ]
        )
        others.append([name, "; ".join(f"{entry.name}: {entry}" for entry in race.entries if entry is not fastest)])
    header = ["Case", "Fastest peer, s", "`svd`, s", "Times as fast", "Passes", "`run`, s", "Times as fast"]
    disk = races.get("out-of-core")
    return "\n\n".join(
        [
            record.table(header, headline),
            record.table(["Case", "The other peers, s"], others),
            f"{record.hardware()}. {settings.versions()}."
            + (f" A plain read from the disk ran at {disk_rate(disk.workload.file) / 1e9:.2f} GB/s." if disk else ""),
        ]
    )


def main() -> None:
    arguments = options()
    with tempfile.TemporaryDirectory(dir=arguments.folder) as temporary:
        folder = arguments.keep or Path(temporary)
        races = {name: run_case(name, arguments, folder) for name in arguments.cases}
        record.publish("speed", tables(races), arguments.record)


if __name__ == "__main__":
    main()
