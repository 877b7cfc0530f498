"""From raw counts, genotypes and fields to components, against scanpy, plink2 and xeofs: whole processes, in turn."""

import argparse
import importlib.metadata
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench import raw_data, record
from bench.measure import DSVD, MB, Measurement, measure, summary

BUDGET = ("--memory", "700MB")
SINGLE_CELL = "--normalize total=10000 --log1p --keep-columns highly_variable --center --scale --clip 10 --k 50"
#: The cells, the genes and the compression.
COUNTS = {
    "counts": (170_000, 21_000, None),
    "counts-wide": (15_000, 30_000, None),
    "counts-gzip": (60_000, 21_000, "gzip"),
    "counts-x10": (1_700_000, 21_000, None),
}
#: The components. Past ten they lie in the noise.
GENOTYPES = {"genotypes": 10, "genotypes-k20": 20}
ATLAS = (
    "--join inner --min-genes 200 --max-share MT-*=0.15 --min-cells 3 --normalize total=10000 --log1p"
    " --top-variable 2000 --batch file --regress-out file --center --scale --k 50 --formats npy"
)
CLIMATE = (
    "--select lat=-30:60,lon=120:290 --missing drop-columns --anomalies month --detrend --center"
    " --column-weights latitude --k 5 --formats netcdf"
)
CASES = (*COUNTS, "atlas", "atlas-x10", *GENOTYPES, "climate")
WITHOUT_PEER = ("counts-x10", "atlas-x10", "genotypes-k20")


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


def workload(name: str, folder: Path, seed: int) -> tuple[Path, str, list[object]]:
    """The input, the options of dsvd, and the peer's command."""
    if name in GENOTYPES:
        file = made(folder, "a.bed", lambda path: raw_data.write_genotypes(path, seed))
        peer = ["plink2", "--bfile", folder / "a", "--pca", GENOTYPES[name], "approx", "--out", folder / "plink2"]
        return file, f"--genotypes --k {GENOTYPES[name]} --formats plink", peer
    if name == "climate":
        file = made(folder, "years", lambda path: raw_data.write_years(path, seed))
        return file, CLIMATE, [sys.executable, "-m", "bench.peers.climate", file, folder]
    whole = made(folder, "a.h5ad", lambda path: raw_data.write_counts(path, *COUNTS.get(name, COUNTS["counts"]), seed))
    samples = whole if name in COUNTS else made(folder, "12", lambda path: raw_data.write_samples(path, whole, 12))
    file = (
        made(folder, "120", lambda path: raw_data.link_samples(path, samples, 10)) if name == "atlas-x10" else samples
    )
    options = f"{SINGLE_CELL} --formats npy" if name in COUNTS else ATLAS
    return file, options, [sys.executable, "-m", "bench.peers.single_cell", file, folder]


def race(name: str, arguments: argparse.Namespace, parent: Path) -> list[object]:
    kind = "genotypes" if name in GENOTYPES else "counts" if name.startswith("atlas") else name
    folder = parent / f"{kind}-{arguments.seed}"
    out, theirs = folder / "result", folder / ("plink2.eigenval" if name in GENOTYPES else "eigenvalues")
    file, options, peer = workload(name, folder, arguments.seed)
    solved: list[Measurement] = []
    checked: list[Measurement] = []
    others: list[Measurement] = []
    for _ in range(1 if name in WITHOUT_PEER else arguments.repeats):
        for command, runs in (("svd", solved), ("run", checked)):
            runs.append(measure([DSVD, command, file, *options.split(), *BUDGET, "--out", out]))
        others += [] if name in WITHOUT_PEER else [measure(peer)]
        print(name, solved[-1], checked[-1], *others[-1:], file=sys.stderr, flush=True)
    if others and not np.allclose(eigenvalues(name, out), np.loadtxt(theirs), rtol=1e-3):
        sys.exit(f"dsvd and its peer disagree on {name}")

    def cells(runs: Sequence[Measurement]) -> list[str]:
        return [record.spread(runs), f"**{record.median(others) / record.median(runs):.2f}**" if others else ""]

    of_peer = [record.spread(others), peak(others)] if others else ["", ""]
    return [name, *of_peer, *cells(solved), summary(out)["passes"], *cells(checked), peak([*solved, *checked])]


def eigenvalues(name: str, out: Path) -> NDArray[np.float64]:
    return np.loadtxt(out / "pca.eigenval") if name in GENOTYPES else np.array(summary(out)["explained_variance"])


def versions() -> str:
    """Each peer with its BLAS, since Debian's plink2 takes several times as long on the reference one."""
    # Debian's command is a script, so the loader is asked while it runs.
    done = subprocess.run(
        ["plink2", "--version"], env=os.environ | {"LD_DEBUG": "libs"}, capture_output=True, text=True
    )
    plink = done.stdout.split()[1]
    found = re.search(r"calling init: (\S+/lib(?:open)?blas\S+)", done.stderr)
    of_plink = Path(found[1]).resolve().parent.name if found else "its own BLAS"
    of_numpy = np.show_config("dicts")["Build Dependencies"]["blas"]
    peers = " and ".join(f"{name} {importlib.metadata.version(name)}" for name in ("scanpy", "xeofs"))
    return f"{peers} on {of_numpy['name']} {of_numpy['version']}, PLINK {plink} on {of_plink}"


def main() -> None:
    parser = record.parser("raw", __doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; default: all, which needs 20 GB of disk")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder in which the files stay, for the next run")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as temporary:
        rows = [race(name, arguments, arguments.keep or Path(temporary)) for name in arguments.cases or CASES]
    header = ["Case", "Peer, s", "MB", "`svd`, s", "Times as fast", "Passes", "`run`, s", "Times as fast", "MB"]
    record.publish("raw", f"{record.table(header, rows)}\n\n{record.hardware()}. {versions()}.", arguments.record)


if __name__ == "__main__":
    main()
