"""The matrices of the benchmarks, saved as a user of NumPy and SciPy would save them."""

import gzip
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

from bench.measure import dsvd

SHAPES = {
    "dense": (80_000, 3700),
    "wide": (3700, 80_000),
    "zipf": (900_000, 240_000),
    "flat": (240_000, 240_000),
    "cells": (400_000, 2000),
    "tiny": (300, 64),
    "images": (70_000, 784),
}
ROWS_AT_ONCE = 4096
FASHION_MNIST = Path("/usr/share/datasets/fashion-mnist")


@dataclass(frozen=True)
class Recipe:
    """`decay` is the power of the column scales of dense, and of the column counts of zipf."""

    kind: str
    rows: int
    cols: int
    seed: int = 1
    decay: float | None = None
    dtype: str = "float32"


def dense_blocks(recipe: Recipe) -> Iterator[NDArray[np.float32]]:
    """Gaussian rows with column j scaled by j^-decay, times a random orthogonal matrix."""
    random = np.random.default_rng(recipe.seed)
    rotation = np.linalg.qr(random.standard_normal((recipe.cols, recipe.cols), dtype=np.float32))[0]
    mixing = (np.arange(1, recipe.cols + 1)[:, None] ** -(recipe.decay or 0.5) * rotation).astype(np.float32)
    for first in range(0, recipe.rows, ROWS_AT_ONCE):
        yield random.standard_normal((min(ROWS_AT_ONCE, recipe.rows - first), recipe.cols), dtype=np.float32) @ mixing


def wide(recipe: Recipe) -> list[NDArray[np.float32]]:
    """The transpose of dense, which is saved in C order."""
    return [np.hstack([block.T for block in dense_blocks(replace(recipe, rows=recipe.cols, cols=recipe.rows))])]


def zipf(recipe: Recipe) -> Any:
    """29 draws a row. Places are drawn by a power of their rank and shuffled; counts are summed, then log1p."""
    random = np.random.default_rng(recipe.seed)
    draws = 29 * recipe.rows

    def places(count: int, power: float) -> NDArray[np.int32]:
        weights = np.arange(1, count + 1) ** -power
        drawn = np.repeat(
            random.permutation(count).astype(np.int32), random.multinomial(draws, weights / weights.sum())
        )
        random.shuffle(drawn)
        return drawn

    where = (places(recipe.rows, 0.4), places(recipe.cols, recipe.decay or 0.8))
    counts = random.integers(1, 6, draws).astype(np.float32)
    return scipy.sparse.coo_array((counts, where), shape=(recipe.rows, recipe.cols)).tocsr().log1p()


def flat(recipe: Recipe) -> Any:
    """The paper's kind: 31.25 entries a row at uniform places, with uniform values."""
    random = np.random.default_rng(recipe.seed)
    count = int(31.25 * recipe.rows)
    where = tuple(random.integers(0, side, count, dtype=np.int32) for side in (recipe.rows, recipe.cols))
    return scipy.sparse.coo_array((random.random(count, dtype=np.float32), where), (recipe.rows, recipe.cols)).tocsr()


def cells(recipe: Recipe) -> Any:
    """log1p of counts. Each of 30 types of row changes the log-normal abundance of 15% of the columns."""
    random = np.random.default_rng(recipe.seed)
    abundance = random.lognormal(0, 1.5, recipe.cols)
    changes = np.where(random.random((30, recipe.cols)) < 0.15, random.lognormal(0, 1, (30, recipe.cols)), 1)
    shares = np.cumsum(abundance * changes, axis=1)
    # A table of each type's quantiles makes a draw one lookup.
    steps = (np.arange(1 << 18) + 0.5) / (1 << 18)
    quantiles = np.array([np.searchsorted(line, steps * line[-1]) for line in shares], np.int16)
    blocks = []
    for first in range(0, recipe.rows, ROWS_AT_ONCE):
        count = min(ROWS_AT_ONCE, recipe.rows - first)
        rows = np.repeat(np.arange(count, dtype=np.int32), random.poisson(230, count))
        cols = quantiles[random.integers(0, 30, count)[rows], random.integers(0, len(steps), len(rows))]
        ones = np.ones(len(rows), np.float32)
        blocks.append(scipy.sparse.coo_array((ones, (rows, cols)), (count, recipe.cols)).tocsc().tocsr().log1p())
    return scipy.sparse.vstack(blocks)


def images() -> Iterator[NDArray[np.uint8]]:
    """Fashion-MNIST (Xiao, Rasul and Vollgraf, 2017; MIT licence), as Debian packages it."""
    for name in ("train", "t10k"):
        pixels = gzip.decompress((FASHION_MNIST / f"{name}-images-idx3-ubyte.gz").read_bytes())
        yield np.frombuffer(pixels, np.uint8, offset=16)


class Workload:
    """One matrix on disk."""

    def __init__(self, file: Path, folder: Path) -> None:
        self.file = file
        self.folder = folder

    @classmethod
    def make(cls, recipe: Recipe, parent: Path) -> "Workload":
        """A matrix that an earlier call left in `parent` is used again."""
        sparse = {"zipf": zipf, "flat": flat, "cells": cells}.get(recipe.kind)
        folder = parent / "-".join(map(str, astuple(recipe)))
        file, staged = folder / ("a.npz" if sparse else "a.npy"), folder / "staged"
        if not file.exists():
            folder.mkdir(parents=True, exist_ok=True)
            with staged.open("wb") as out:
                if sparse:
                    scipy.sparse.save_npz(out, sparse(recipe).astype(recipe.dtype), compressed=False)
                else:
                    shape = SHAPES["images"] if recipe.kind == "images" else (recipe.rows, recipe.cols)
                    header = {"descr": np.dtype(recipe.dtype).str, "fortran_order": False, "shape": shape}
                    np.lib.format.write_array_header_1_0(out, header)
                    dense = wide if recipe.kind == "wide" else dense_blocks
                    for block in images() if recipe.kind == "images" else dense(recipe):
                        block.astype(recipe.dtype, order="C").tofile(out)
            staged.rename(file)
        return cls(file, folder)

    @property
    def dense(self) -> bool:
        return self.file.suffix == ".npy"

    def load(self) -> Any:
        if self.file.suffix == ".mtx":
            return scipy.io.mmread(self.file).tocsr()
        return np.load(self.file, mmap_mode="r") if self.dense else scipy.sparse.load_npz(self.file)

    @cached_property
    def shards(self) -> Path:
        dsvd("partition", self.file, "--out", self.folder / "shards")
        return self.folder / "shards"
