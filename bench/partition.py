"""partition against SciPy and pandas on the same files, and its time and memory on ten times the input.

Each side is a whole process on all cores. partition also writes its shards; the peers only load the matrix.
"""

import math
import shutil
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from bench import record
from bench.measure import MB, Measurement, dsvd, measure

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
    taken = dsvd("partition", file, "--out", shards, *options)
    shutil.rmtree(shards)
    return taken


def peak(runs: Sequence[Measurement]) -> int:
    return math.ceil(max(run.peak_bytes for run in runs) / MB)


def race(title: str, file: Path, peer: str, repeats: int) -> tuple[list[object], bool]:
    pairs = [(partition(file), measure([sys.executable, "-c", peer, file])) for _ in range(repeats)]
    ours, theirs = zip(*pairs, strict=True)
    ratio = record.median(theirs) / record.median(ours)
    row: list[object] = [title, file.stat().st_size // MB, record.spread(ours), record.spread(theirs), f"{ratio:.2f}"]
    file.unlink()
    return row, ratio >= 1


def bounded(title: str, file: Path, repeats: int) -> tuple[list[object], list[Measurement]]:
    runs = [partition(file, "--memory", f"{BUDGET_MB}MB") for _ in range(repeats)]
    row: list[object] = [title, file.stat().st_size // MB, record.spread(runs), peak(runs)]
    file.unlink()
    return row, runs


def main() -> int:
    parser = record.parser("partition", __doc__)
    parser.add_argument("--megabytes", type=int, default=1024, help="size of a file; the disk needs six times that")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    size, repeats, seed = arguments.megabytes * MB, arguments.repeats, arguments.seed
    races, limited = [], []
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        market, table, wide = (Path(name) / file for file in ("a.mtx", "a.csv", "a.npy"))
        for order in ("by row", "by column", "unordered"):
            write_market(market, size, order, seed)
            races.append(race(f"Matrix Market {order}, against `mmread` and `tocsr`", market, MMREAD, repeats))
        write_csv(table, size, seed)
        races.append(race("CSV, against `read_csv`", table, READ_CSV, repeats))
        for length in (size // 5, 2 * size):
            write_market(market, length, "unordered", seed)
            limited.append(bounded("Matrix Market unordered", market, repeats))
        write_wide(wide, 2 * size, seed)
        limited.append(bounded("Dense `.npy` of 50 rows", wide, 1))
    growth = record.median(limited[1][1]) / record.median(limited[0][1])
    parts = [
        record.table(["Input", "MB", "partition, s", "Peer, s", "Times as fast"], (row for row, _ in races)),
        record.table([f"With `--memory {BUDGET_MB}MB`", "MB", "Seconds", "Peak, MB"], (row for row, _ in limited)),
        f"Ten times the input takes {growth:.1f} times as long. Medians and ranges of {repeats} runs, against SciPy"
        f" {version('scipy')} and pandas {version('pandas')}, on {record.hardware()}.",
    ]
    record.publish("partition", "\n\n".join(parts), arguments.record)
    met = all(fast for _, fast in races) and growth <= 12 and all(peak(runs) <= BUDGET_MB for _, runs in limited)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
