"""A result folder as arrays."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from dsvd import _matrices
from dsvd._call import Call
from dsvd._options import PathLike, ResourceOptions
from dsvd._process import warn

if TYPE_CHECKING:
    import anndata
    import pandas
    import xarray

Floats: TypeAlias = NDArray[np.floating[Any]]
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Validation:
    """What `dsvd validate` found: true if the result passed. `details` is its validation.json."""

    passed: bool
    failures: list[str]
    details: dict[str, Any] = field(repr=False)

    def __bool__(self) -> bool:
        return self.passed


class Result:
    """A ≈ U·diag(S)·Vᵀ, where A is the matrix after its transforms. `summary` is its summary.json."""

    # The axes whose labels came from memory.
    _relabelled: frozenset[int] = frozenset()

    def __init__(self, folder: PathLike, mapped: bool = True) -> None:
        self.folder = _matrices.local_folder(folder, "A result").absolute()
        self._mode: Literal["r"] | None = "r" if mapped else None
        self._matrix: Any = None
        self._labels: tuple[Any, Any] | None = None
        try:
            self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_bytes())
            if self.summary["format_version"] > _FORMAT_VERSION:
                raise ValueError("a later dsvd wrote it")
            self.U: Floats = np.load(self.folder / "U.npy", mmap_mode=self._mode)
            self.S: Floats = np.load(self.folder / "S.npy")
            self.V: Floats = np.load(self.folder / "V.npy", mmap_mode=self._mode)
            self.residuals: Floats = np.array(self.summary["residuals"], dtype=float)
            self.converged: bool = self.summary["converged"]
            self.explained_variance: Floats = self._figures("explained_variance")
            self.explained_variance_ratio: Floats = self._figures("explained_variance_ratio")
            self.mean: Floats | None = self._optional("mean.npy")
            self.scale: Floats | None = self._optional("scale.npy")
            self.kept_rows: NDArray[np.bool_] | None = self._optional("kept-rows.npy")
            self.kept_columns: NDArray[np.bool_] | None = self._optional("kept-columns.npy")
            self.modes: Floats | None = self._optional("modes.npy")
        except (OSError, ValueError, EOFError, KeyError, TypeError) as error:
            raise ValueError(f"{folder} cannot be read as a result of dsvd: {error}.") from None

    def __repr__(self) -> str:
        state = "converged" if self.converged else "not converged"
        return f"<dsvd.Result: {len(self.S)} triplets of {len(self.U)} x {len(self.V)}, {state}>"

    def __fspath__(self) -> str:
        return str(self.folder)

    @property
    def scores(self) -> Floats:
        """U·S: the rows in the space of the components."""
        return np.asarray(self.U) * self.S

    def frame(self, factor: Literal["U", "V", "scores"] = "scores") -> "pandas.DataFrame":
        """A factor with the labels of the input as its index. Needs pandas."""
        import pandas

        if factor not in ("U", "V", "scores"):
            raise ValueError(f'The factor is "U", "V" or "scores", not {factor!r}.')
        index = None
        kept = self.kept_columns if factor == "V" else self.kept_rows
        if self._labels is not None:
            index = self._labels[factor == "V"]
            index = index if kept is None else index[kept]
        elif labels := self.summary.get("column_labels" if factor == "V" else "row_labels"):
            table = pandas.DataFrame(read_labels(self.folder / labels["file"]), columns=labels["names"])
            index = pandas.MultiIndex.from_frame(table) if table.shape[1] > 1 else pandas.Index(table.iloc[:, 0])
        elif kept is not None:
            index = np.flatnonzero(kept)
        columns = [f"component_{number + 1}" for number in range(len(self.S))]
        return pandas.DataFrame(getattr(self, factor), index=index, columns=columns)

    def to_anndata(self) -> "anndata.AnnData":
        """The rows that were kept and all columns, without X, filled as by scanpy.pp.pca. Needs anndata."""
        from dsvd import _containers

        return _containers.to_anndata(self)

    def to_xarray(self) -> "xarray.Dataset":
        """The modes on their grid and the scores, as in result.nc. Needs xarray."""
        from dsvd import _containers

        return _containers.to_xarray(self)

    def validate(
        self, matrix: Any = None, *, probe_passes: int | None = None, **options: Unpack[ResourceOptions]
    ) -> Validation:
        """Checks the result independently, and warns if it fails. A loaded result needs to be given its matrix."""
        matrix = self._matrix if matrix is None else matrix
        if matrix is None:
            raise ValueError("A loaded result does not hold its matrix. Give it: validate(matrix).")
        with Call("validate") as call:
            # The report finds it in the result.
            out = (self.folder if os.access(self.folder, os.W_OK) else call.folder) / "validation.json"
            call.add_matrix(matrix)
            for axis, key in enumerate(("row_labels", "column_labels")):
                side = axis ^ ("transpose" in self.summary.get("origin", {}).get("options", ()))
                if self.summary.get(key) and (side in self._relabelled or not _matrices.file_of(matrix)):
                    call.add_labels(side)
            call.add_path(self.folder)
            own = {"out": out, "probe_passes": probe_passes}
            call.add_options({**options, **own}, {*own, *ResourceOptions.__annotations__})
            passed, warnings = call.run()
            details = json.loads(out.read_bytes())
        failures = [check["detail"] for check in details["checks"] if check["required"] and not check["passed"]]
        for message in warnings:
            warn(message)
        return Validation(passed, failures, details)

    def report(self, path: PathLike, **options: Unpack[ResourceOptions]) -> Path:
        """Writes the HTML page, with the outcome of an earlier validate()."""
        with Call("report") as call:
            call.add_path(self.folder)
            call.add_options({**options, "out": path}, {"out", *ResourceOptions.__annotations__})
            for message in call.run()[1]:
                warn(message)
        return Path(path)

    def _truncate(self, k: int) -> None:
        """Drops the later triplets from the arrays. The folder keeps them."""
        for name in "U", "S", "V", "residuals", "explained_variance", "explained_variance_ratio":
            setattr(self, name, getattr(self, name)[..., :k])

    def _figures(self, key: str) -> Floats:
        return np.array(self.summary.get(key, np.full(len(self.S), np.nan)), dtype=float)

    def _optional(self, name: str) -> Any:
        return np.load(self.folder / name, mmap_mode=self._mode) if name in self.summary["files"] else None


def load(folder: PathLike) -> Result:
    """Opens what `dsvd run`, `dsvd svd` or the pipeline wrote. U and V are read-only memory maps."""
    return Result(folder)


def read_labels(file: Path) -> list[list[str]]:
    with file.open("rb") as lines:
        return [json.loads(line) for line in lines]


def spread(factor: Floats, kept: NDArray[np.bool_] | None, fill: float) -> Floats:
    """A factor with a row of `fill` for each that was not kept."""
    if kept is None:
        return np.array(factor)
    whole = np.full((len(kept), factor.shape[1]), fill, factor.dtype)
    whole[kept] = factor
    return whole
