"""Finds the file behind a matrix, or writes one. SciPy, pandas and AnnData are known only once the caller has them."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SAMPLED_VALUES = 256


@dataclass(frozen=True)
class Labelled:
    """Values that were taken out of a frame or an AnnData, which is their `source`."""

    values: Any
    source: Any


def source_of(matrix: Any) -> Any:
    return matrix.source if isinstance(matrix, Labelled) else matrix


def values_of(matrix: Any) -> Any:
    return matrix.values if isinstance(matrix, Labelled) else matrix


def is_instance(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_path(matrix: object) -> bool:
    return isinstance(matrix, str | os.PathLike)


class Url(str):
    """Stands where a Path would, which would lose one of its slashes."""

    def absolute(self) -> "Url":
        return self


def is_url(value: object) -> bool:
    return isinstance(value, str) and re.match(r"[a-z][a-z0-9]*://", value, re.IGNORECASE) is not None


def local_folder(value: Any, keyword: str) -> Path:
    if is_url(value):
        raise ValueError(
            f"{keyword} must be a local folder, since its arrays are mapped. The dsvd command takes a URL there."
        )
    return Path(value)


def paths_of(matrix: Any) -> list[Path | Url]:
    """Those of a matrix that is given as one path or as several."""
    given = matrix if isinstance(matrix, list | tuple) else [matrix]
    return [Url(path) if is_url(path) else Path(path).absolute() for path in given] if all(map(is_path, given)) else []


def is_sparse(matrix: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(matrix))


def is_frame(matrix: object) -> bool:
    return is_instance(matrix, "pandas", "DataFrame")


def is_anndata(matrix: object) -> bool:
    return is_instance(matrix, "anndata", "AnnData")


def require_readable(matrix: object) -> None:
    """NumPy would take the rows of an AnnCollection, or of a backed X, one by one and without end."""
    foreign = any(kind.__module__.partition(".")[0] == "anndata" for kind in type(matrix).__mro__)
    if foreign and not (is_anndata(matrix) or is_sparse(matrix) or is_frame(matrix) or isinstance(matrix, np.ndarray)):
        raise TypeError(f"dsvd does not read anndata's {type(matrix).__name__}. Give one AnnData, or a list of files.")


def file_of(matrix: Any) -> Path | Url | None:
    """The file that holds just this matrix, or the first of those that do."""
    if paths := paths_of(matrix):
        return paths[0]
    if is_anndata(matrix) and matrix.isbacked and not matrix.is_view:
        if matrix.file.is_open:
            matrix.file["/"].file.flush()
        return Path(matrix.filename).absolute()
    return _mapped_file(matrix) if type(matrix) in (np.ndarray, np.memmap) else None


def labels_of(matrix: Any) -> tuple[Any, Any] | None:
    """The indices of the rows and the columns."""
    matrix = source_of(matrix)
    if is_frame(matrix):
        return matrix.index, matrix.columns
    if is_anndata(matrix):
        return matrix.obs_names, matrix.var_names
    if is_instance(matrix, "xarray", "DataArray") and matrix.ndim == 2 and matrix.indexes:
        return matrix.get_index(matrix.dims[0]), matrix.get_index(matrix.dims[1])
    return None


def write(matrix: Any, folder: Path) -> Path:
    """Writes the values without compression, so that they are read in place."""
    matrix = values_of(matrix)
    require_readable(matrix)
    if is_anndata(matrix):
        if matrix.X is None:
            raise ValueError("The AnnData has no X. Give one of its layers.")
        matrix = matrix.X
    if not is_sparse(matrix):
        np.save(folder / "matrix.npy", dense(matrix), allow_pickle=False)
        return folder / "matrix.npy"
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    sys.modules["scipy.sparse"].save_npz(folder / "matrix.npz", matrix, compressed=False)
    return folder / "matrix.npz"


def dense(matrix: Any) -> NDArray[Any]:
    """An array of numbers, with NaN for what is masked or missing."""
    if is_frame(matrix):
        for name, kind in matrix.dtypes.items():
            if kind.kind not in "biufc":
                raise ValueError(f"Column {name!r} holds {kind}, not numbers. Drop it, or make it the index.")
        if not all(isinstance(kind, np.dtype) for kind in matrix.dtypes):
            matrix = matrix.to_numpy(dtype=np.float64, na_value=np.nan)
    if isinstance(matrix, np.ma.MaskedArray):
        matrix = np.ma.filled(matrix.astype(np.result_type(matrix.dtype, np.float32)), np.nan)
    array = np.asarray(matrix)
    try:
        return array.astype(np.float64) if array.dtype == object else array
    except (TypeError, ValueError) as error:
        raise ValueError(f"The matrix does not hold numbers: {error}.") from None


def _mapped_file(array: NDArray[Any]) -> Path | None:
    mapped = array
    while isinstance(mapped.base, np.ndarray):
        mapped = mapped.base
    # Changes to a copy-on-write map are not in its file.
    if not isinstance(mapped, np.memmap) or mapped.filename is None or mapped.mode == "c":
        return None
    try:
        stored = np.lib.format.open_memmap(mapped.filename, mode="r")
    except (OSError, ValueError):
        return None
    same_start = array.ctypes.data == mapped.ctypes.data and mapped.offset == stored.offset
    if not same_start or (array.shape, array.strides, array.dtype) != (stored.shape, stored.strides, stored.dtype):
        return None
    # Another file may have taken the name since this one was mapped.
    step = max(1, array.size // _SAMPLED_VALUES)
    if array.ravel("K")[::step].tobytes() != stored.ravel("K")[::step].tobytes():
        return None
    mapped.flush()
    return Path(mapped.filename)
