"""From raw counts and raw genotypes to components, against scanpy and plink2: whole processes, in turn."""

import argparse
import importlib.metadata
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench import raw_data, record
from bench.measure import DSVD, MB, Measurement, measure, summary

CELLS = 170_000
BUDGET = ("--memory", "700MB")
SINGLE_CELL = "--normalize total=10000 --log1p --keep-columns highly_variable --center --scale --clip 10 --k 50"
CASES = ("counts", "genotypes", "counts-x10")


def made(folder: Path, name: str, write: Callable[[Path], None]) -> Path:
    """A file that an earlier run has left is used again."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / name).exists():
        write(folder / "staged")
        (folder / "staged").rename(folder / name)
        os.sync()
    return folder / name


def peak(runs: Sequence[Measurement]) -> str:
    return f"{max(run.peak_bytes for run in runs) / MB:.0f}"


def race(name: str, arguments: argparse.Namespace, parent: Path) -> list[object]:
    folder = parent / f"{name}-{arguments.seed}"
    out, theirs = folder / "result", folder / "eigenvalues"
    peer: list[object] = []
    if name == "genotypes":
        file = made(folder, "a.bed", lambda path: raw_data.write_genotypes(path, arguments.seed))
        options, theirs = "--genotypes --k 10 --formats plink", folder / "plink2.eigenval"
        peer = ["plink2", "--bfile", folder / "a", "--pca", 10, "approx", "--out", folder / "plink2"]
    else:
        cells = CELLS * (1 if name == "counts" else 10)
        file = made(folder, "a.h5ad", lambda path: raw_data.write_counts(path, cells, arguments.seed))
        options = f"{SINGLE_CELL} --formats npy"
        peer = [sys.executable, "-m", "bench.peers.single_cell", file, folder] if name == "counts" else []
    ours: list[Measurement] = []
    others: list[Measurement] = []
    for _ in range(arguments.repeats if peer else 1):
        ours.append(measure([DSVD, "svd", file, *options.split(), *BUDGET, "--out", out]))
        others += [measure(peer)] if peer else []
        print(name, ours[-1], *others[-1:], file=sys.stderr, flush=True)
    if peer and not np.allclose(eigenvalues(name, out), np.loadtxt(theirs), rtol=1e-3):
        sys.exit(f"dsvd and its peer disagree on {name}")
    validation = measure([DSVD, "validate", file, out, *BUDGET])
    ratio = f"**{record.median(others) / record.median(ours):.2f}**" if peer else ""
    of_peer = [record.spread(others), peak(others)] if peer else ["", ""]
    checked = f"{validation.seconds:.2f}"
    return [name, record.spread(ours), peak(ours), *of_peer, ratio, summary(out)["passes"], checked, peak([validation])]


def eigenvalues(name: str, out: Path) -> NDArray[np.float64]:
    return np.loadtxt(out / "pca.eigenval") if name == "genotypes" else np.array(summary(out)["explained_variance"])


def main() -> None:
    parser = record.parser("raw", __doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; default: all, which needs 15 GB of disk")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder in which the files stay, for the next run")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as temporary:
        rows = [race(name, arguments, arguments.keep or Path(temporary)) for name in arguments.cases or CASES]
    header = ["Case", "dsvd, s", "MB", "Peer, s", "MB", "Times as fast", "Passes", "`validate`, s", "MB"]
    plink = subprocess.check_output(["plink2", "--version"], text=True).split()[1]
    versions = f"scanpy {importlib.metadata.version('scanpy')}, PLINK {plink}"
    record.publish("raw", f"{record.table(header, rows)}\n\n{record.hardware()}. {versions}.", arguments.record)


if __name__ == "__main__":
    main()
