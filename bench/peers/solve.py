"""One peer as a whole process, from the matrix on disk to the factors on disk. Each imports only what it needs."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

Factors = tuple[Any, Any, Any]


def load(file: str) -> Any:
    if file.endswith(".npy"):
        return np.asarray(np.load(file, mmap_mode="r"))
    if file.endswith(".mtx"):
        from scipy.io import mmread

        return mmread(file).tocsr()
    from scipy.sparse import load_npz

    return load_npz(file)


def scipy_svds(matrix: Any, k: int, **settings: Any) -> Factors:
    from scipy.sparse.linalg import LinearOperator, svds

    # Left to itself, svds copies the matrix to conjugate it.
    turned = matrix.T
    operator = LinearOperator(
        matrix.shape, matrix.__matmul__, turned.__matmul__, matrix.__matmul__, matrix.dtype, turned.__matmul__
    )
    u, s, vt = svds(operator, k, rng=0, **settings)
    return u, s, vt.T


def randomized(matrix: Any, k: int, **settings: Any) -> Factors:
    from sklearn.utils.extmath import randomized_svd

    u, s, vt = randomized_svd(matrix, k, random_state=0, **settings)
    return u, s, vt.T


def gram(matrix: Any, k: int) -> Factors:
    from scipy.linalg import eigh

    side = matrix.shape[1]
    squares, v = eigh(matrix.T @ matrix, subset_by_index=(side - k, side - 1), overwrite_a=True, check_finite=False)
    return matrix @ v / np.sqrt(squares), np.sqrt(squares), v


def primme_svds(matrix: Any, k: int, tol: float, **settings: Any) -> Factors:
    """PRIMME's tolerance is relative to the largest value, so it is given the test itself."""
    import primme

    floor = 100 * float(np.finfo(matrix.dtype).eps)
    largest = 0.0

    def converged(value: float, _left: Any, _right: Any, residual: float) -> bool:
        nonlocal largest
        largest = max(largest, value)
        return residual <= max(tol * value, floor * largest)

    u, s, vt = primme.svds(matrix, k, tol=tol, convtest=converged, **settings)
    return u, s, vt.T


def dask_compressed(matrix: Any, k: int, **settings: Any) -> Factors:
    import dask
    import dask.array

    # With a name, Dask does not read the whole map to hash it.
    chunks = dask.array.from_array(matrix.view(Unowned), chunks=(2048, -1), name=False)
    u, s, vt = dask.compute(*dask.array.linalg.svd_compressed(chunks, k, iterator="QR", seed=0, **settings))
    return u, s, vt.T


class Unowned(np.ndarray[Any, Any]):
    """Keeps Dask from copying a memory map into memory."""

    def copy(self, *_: Any, **__: Any) -> Any:
        return self.view(np.ndarray)


def main() -> None:
    name, file, k, settings, out = sys.argv[1:]
    solver: Any = {
        "svds": scipy_svds,
        "randomized": randomized,
        "gram": gram,
        "primme": primme_svds,
        "dask": dask_compressed,
    }[name]
    for letter, factor in zip("USV", solver(load(file), int(k), **json.loads(settings)), strict=True):
        np.save(Path(out) / f"{letter}.npy", factor)


if __name__ == "__main__":
    main()
