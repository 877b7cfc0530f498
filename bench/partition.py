"""partition against SciPy and pandas on the same files, and its time and memory on ten times the input.

Each side is a whole process on all cores. partition also writes its shards; the peers only load the matrix.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from bench.measure import DSVD, Measurement, measure

MB = 1 << 20
ENTRY_BYTES = 33
BUDGET_MB = 512
MMREAD = "import sys, scipy.io; scipy.io.mmread(sys.argv[1]).tocsr()"
READ_CSV = "import sys, pandas; pandas.read_csv(sys.argv[1])"


def write_market(file: Path, size: int, order: str, seed: int) -> None:
    """Uniform entries, 30 a row, in a matrix five times as long as it is wide."""
    random = np.random.default_rng(seed)
    entries = size // ENTRY_BYTES
    shape = (entries // 30, entries // 150)
    places = tuple(random.integers(0, side, entries, dtype=np.int32) for side in shape)
    matrix = scipy.sparse.coo_array((random.random(entries), places), shape=shape)
    scipy.io.mmwrite(file, matrix.asformat({"by row": "csr", "by column": "csc", "unordered": "coo"}[order]))


def write_csv(file: Path, size: int, seed: int) -> None:
    """Gaussian values to eight digits in 200 named columns. A block of rows repeats, which neither side can exploit."""
    rows = np.random.default_rng(seed).standard_normal((2000, 200))
    block = "".join(",".join(f"{value:.8g}" for value in row) + "\n" for row in rows)
    with file.open("w") as out:
        out.write(",".join(f"x{column}" for column in range(200)) + "\n")
        out.writelines([block] * max(1, size // len(block)))


def write_wide(file: Path, size: int, seed: int) -> None:
    wide = np.lib.format.open_memmap(file, "w+", np.float32, (50, size // 200))
    wide[:] = np.random.default_rng(seed).random(size // 200, dtype=np.float32)
    wide.flush()


def partition(file: Path, *options: str) -> Measurement:
    shards = file.with_name("shards")
    taken = measure([DSVD, "partition", file, "--out", shards, "--quiet", *options])
    shutil.rmtree(shards)
    return taken


def seconds(runs: Sequence[Measurement]) -> float:
    return statistics.median(run.seconds for run in runs)


def cell(runs: Sequence[Measurement]) -> str:
    times = [run.seconds for run in runs]
    peak = max(run.peak_bytes for run in runs) // MB
    return f"{seconds(runs):.2f} s ({min(times):.2f} to {max(times):.2f}), {peak} MB"


def race(title: str, file: Path, peer: str, repeats: int) -> bool:
    pairs = [(partition(file), measure([sys.executable, "-c", peer, file])) for _ in range(repeats)]
    ours, theirs = zip(*pairs, strict=True)
    ratio = seconds(theirs) / seconds(ours)
    print(f"| {title} | {file.stat().st_size // MB} MB | {cell(ours)} | {cell(theirs)} | {ratio:.2f} |", flush=True)
    file.unlink()
    return ratio >= 1


def within_budget(title: str, file: Path, repeats: int) -> list[Measurement]:
    runs = [partition(file, "--memory", f"{BUDGET_MB}MB") for _ in range(repeats)]
    print(f"| {title} | {file.stat().st_size // MB} MB | {cell(runs)} |", flush=True)
    file.unlink()
    return runs


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/run partition", description=__doc__)
    parser.add_argument("--megabytes", type=int, default=1024, help="size of a file; the largest is twice that")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, help="where the files go; needs six times the size")
    arguments = parser.parse_args()
    size, repeats, seed = arguments.megabytes * MB, arguments.repeats, arguments.seed
    met = {}
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        market, table, wide = (Path(name) / file for file in ("a.mtx", "a.csv", "a.npy"))
        print("| Input | Size | partition | Peer | Times as fast |\n|---|---|---|---|---|")
        for order in ("by row", "by column", "unordered"):
            write_market(market, size, order, seed)
            met[f"as fast as SciPy, {order}"] = race(f"Matrix Market {order}; mmread, tocsr", market, MMREAD, repeats)
        write_csv(table, size, seed)
        met["as fast as pandas"] = race("CSV; read_csv", table, READ_CSV, repeats)

        print(f"\n| Input | Size | partition --memory {BUDGET_MB}MB |\n|---|---|---|")
        write_market(market, size // 5, "unordered", seed)
        small = within_budget("Matrix Market unordered", market, repeats)
        write_market(market, 2 * size, "unordered", seed)
        large = within_budget("Matrix Market unordered", market, repeats)
        write_wide(wide, 2 * size, seed)
        dense = within_budget("dense .npy of 50 rows", wide, 1)
    growth = seconds(large) / seconds(small)
    print(f"\nTen times the input takes {growth:.1f} times as long.")
    met["at most twelve times as long"] = growth <= 12
    met["within the budget"] = all(run.peak_bytes <= BUDGET_MB * MB for run in small + large + dense)
    for target in (target for target, holds in met.items() if not holds):
        print(f"Missed: {target}")
    return 0 if all(met.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
