"""The three kinds of matrix of the benchmarks, made with NumPy and saved in each solver's fastest format."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

from bench.measure import Measurement, dsvd

SHAPES = {"dense": (65_536, 4096), "zipf": (1_000_000, 200_000), "flat": (262_144, 262_144)}
ROWS_AT_ONCE = 4096
PETSC_MATRIX = 1211216


@dataclass(frozen=True)
class Recipe:
    """`decay` is the power of the column scales of dense, and of the column counts of zipf."""

    kind: str
    rows: int
    cols: int
    seed: int = 1
    decay: float | None = None


def dense_blocks(recipe: Recipe) -> Iterator[NDArray[np.float32]]:
    """Gaussian rows with column j scaled by j^-decay, times a random orthogonal matrix."""
    random = np.random.default_rng(recipe.seed)
    rotation = np.linalg.qr(random.standard_normal((recipe.cols, recipe.cols), dtype=np.float32))[0]
    mixing = (np.arange(1, recipe.cols + 1)[:, None] ** -(recipe.decay or 0.5) * rotation).astype(np.float32)
    for first in range(0, recipe.rows, ROWS_AT_ONCE):
        yield random.standard_normal((min(ROWS_AT_ONCE, recipe.rows - first), recipe.cols), dtype=np.float32) @ mixing


def zipf(recipe: Recipe) -> Any:
    """24 draws a row. Places are drawn by a power of their rank and shuffled; counts are summed, then log1p."""
    random = np.random.default_rng(recipe.seed)
    draws = 24 * recipe.rows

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
    """The paper's kind: 33.5 entries a row at uniform places, with uniform values."""
    random = np.random.default_rng(recipe.seed)
    count = int(33.5 * recipe.rows)
    where = tuple(random.integers(0, side, count, dtype=np.int32) for side in (recipe.rows, recipe.cols))
    return scipy.sparse.coo_array((random.random(count, dtype=np.float32), where), (recipe.rows, recipe.cols)).tocsr()


class Workload:
    """One matrix on disk. Each form is made when it is first asked for."""

    def __init__(self, file: Path, folder: Path) -> None:
        self.file = file
        self.folder = folder
        self.partition_time: Measurement | None = None

    @classmethod
    def make(cls, recipe: Recipe, folder: Path) -> "Workload":
        folder.mkdir()
        if recipe.kind != "dense":
            matrix = zipf(recipe) if recipe.kind == "zipf" else flat(recipe)
            scipy.sparse.save_npz(folder / "a.npz", matrix, compressed=False)
            return cls(folder / "a.npz", folder)
        with (folder / "a.npy").open("wb") as out:
            header = {"descr": "<f4", "fortran_order": False, "shape": (recipe.rows, recipe.cols)}
            np.lib.format.write_array_header_1_0(out, header)
            for block in dense_blocks(recipe):
                block.tofile(out)
        return cls(folder / "a.npy", folder)

    def in_float64(self) -> "Workload":
        folder = self.folder.with_name(self.folder.name + "-64")
        folder.mkdir()
        if self.dense:
            np.save(folder / self.file.name, self.load().astype(np.float64))
        else:
            scipy.sparse.save_npz(folder / self.file.name, self.load().astype(np.float64), compressed=False)
        return Workload(folder / self.file.name, folder)

    @property
    def dense(self) -> bool:
        return self.file.suffix == ".npy"

    def load(self) -> Any:
        if self.file.suffix == ".mtx":
            return scipy.io.mmread(self.file).tocsr()
        return np.load(self.file, mmap_mode="r") if self.dense else scipy.sparse.load_npz(self.file)

    @cached_property
    def shards(self) -> Path:
        self.partition_time = dsvd("partition", self.file, "--out", self.folder / "shards")
        return self.folder / "shards"

    @cached_property
    def petsc(self) -> Path:
        """PETSc's binary format, which is big-endian. Debian's PETSc has only float64."""
        matrix = self.load()
        with (self.folder / "a.petsc").open("wb") as out:
            np.array([PETSC_MATRIX, *matrix.shape, -1 if self.dense else matrix.nnz], ">i4").tofile(out)
            if self.dense:
                for first in range(0, len(matrix), ROWS_AT_ONCE):
                    matrix[first : first + ROWS_AT_ONCE].astype(">f8").tofile(out)
            else:
                np.diff(matrix.indptr).astype(">i4").tofile(out)
                matrix.indices.astype(">i4").tofile(out)
                matrix.data.astype(">f8").tofile(out)
        return self.folder / "a.petsc"
