"""One call of a step: its arguments, and the temporary files that carry arrays to it."""

import os
import tempfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dsvd import _keywords, _labels, _matrices, _process

_AXES = {"keep_rows": 0, "keep_columns": 1, "column_weights": 1}
_TABLES = ("obs", "var")
_TRUE = {"1", "1.0", "true", "yes"}
_FALSE = {"0", "0.0", "false", "no", "", "na", "nan", "<na>", "none"}


class Call:
    """A context that removes its files on leaving. `renamed` has the caller's own names for keywords."""

    def __init__(self, command: str, renamed: Mapping[str, str] | None = None) -> None:
        self._renamed = renamed or {}
        self._copy: Path | None = None
        self._command = command
        self._temporary = tempfile.TemporaryDirectory(prefix="dsvd-")
        self._arguments: list[str] = []
        self._names: dict[Path, str] = {}
        self._matrix: Any = None
        self._options: Mapping[str, Any] = {}
        # The start of a warning that is about our own files.
        self._expected: str | None = None
        self.labelled: dict[int, Any] = {}
        self.folder = Path(self._temporary.name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._temporary.cleanup()

    def add_path(self, path: Path | _matrices.Url) -> None:
        self._arguments.append(str(path.absolute()))

    def add_matrix(self, matrix: Any) -> None:
        self._matrix = matrix
        file = _matrices.file_of(matrix)
        if file is None:
            file = self._copy = _matrices.write(matrix, self.folder)
            self._names[file] = "the matrix"
        for path in _matrices.paths_of(matrix) or [file]:
            self.add_path(path)

    def add_labels(self, axis: int, labels: Any = None) -> None:
        """Gives the matrix these labels, or else its own. It takes time, so ask only where they count."""
        own = _matrices.labels_of(self._matrix)
        labels = own[axis] if labels is None and own else labels
        if labels is not None and (self._copy or _matrices.is_anndata(self._matrix)):
            self.labelled[axis] = labels

    def add_options(self, options: Mapping[str, Any], known: Collection[str], covariates: Sequence[str] = ()) -> None:
        """Comes after the matrix, since an option may name a column of its obs or var. `covariates` are a result's."""
        options = self._options = {**options, **self._covariates(options, covariates)}
        known = {*known, "covariates"} if covariates else known
        for axis, wanted in enumerate((("anomalies", "detrend", "select"), ("max_share", "select"))):
            if any(options.get(name) for name in wanted):
                self.add_labels(axis ^ bool(options.get("transpose")))
        types = _labels.feature_types(self._matrix) if self._command == "svd" and self._copy else None
        if types is not None and (options.get("feature_type") or types.nunique() > 1):
            self.add_labels(1)
        for name, value in {"quiet": True, **options}.items():
            if name not in known:
                raise TypeError(f"{self._command}() got an unexpected keyword argument {name!r}")
            if name in _AXES and value is not None:
                value = self._vector(name, value, _AXES[name] ^ bool(options.get("transpose")))
            flag = "--" + name.replace("_", "-")
            if isinstance(value, bool | np.bool_) and name == "header":
                self._arguments.append(f"{flag}={'yes' if value else 'no'}")
            elif isinstance(value, bool | np.bool_):
                self._arguments += [flag] if value else []
            elif value is not None:
                self._arguments.append(f"{flag}={_text(value)}")

    def _covariates(self, options: Mapping[str, Any], stored: Sequence[str]) -> dict[str, Any]:
        """The options that bring a frame of them to the step. That of an AnnData is its obs, as it is in memory."""
        names = _text(options.get("regress_out") or "").split(",")
        wanted = {name.removeprefix("factor(").removesuffix(")") for name in (*names, *stored)} | {options.get("batch")}
        frame: Any = options.get("covariates")
        source = _matrices.source_of(self._matrix)
        own = frame is None and _matrices.is_anndata(source)
        frame = source.obs if own else frame
        columns = [name for name in frame if name in wanted] if _matrices.is_frame(frame) else []
        if wanted - {"", None} and not (own and wanted - {"", None, "total_counts"} <= set(columns)):
            self.add_labels(int(bool(options.get("transpose"))))
        if not _matrices.is_frame(frame) or (own and not columns):
            return {}
        file = self.folder / "covariates.csv"
        shown = self._names[file] = "obs" if own else "covariates"
        table = frame[columns] if columns else frame
        table.to_csv(file, index=not own and not _labels.only_count(frame.index), na_rep="NA")
        self._expected = f"{shown} is matched by position" if own else None
        factors = [
            f"factor({name})" if name in columns and frame[name].dtype.kind not in "iuf" else name for name in names
        ]
        return {"covariates": file} | ({"regress_out": factors} if options.get("regress_out") else {})

    def run(self) -> tuple[bool, list[str]]:
        if self.labelled:
            self._write_labels(self._copy or self._link())
        passed, warnings = _process.run(
            self._command, self._arguments, self._names, lambda text: _keywords.reworded(text, self._renamed)
        )
        return passed, [line for line in warnings if not (self._expected and line.startswith(self._expected))]

    def _link(self) -> Path:
        """Stands for the file of a backed AnnData, whose names in memory may be newer than those in it."""
        file = Path(self._matrix.filename).absolute()
        link = self.folder / f"{file.stem}.h5ad"
        link.symlink_to(file)
        self._names[link] = str(file)
        self._arguments[self._arguments.index(str(file))] = str(link)
        return link

    def _write_labels(self, file: Path) -> None:
        source = _matrices.source_of(self._matrix)
        for axis, labels in self.labelled.items():
            name, more = ("label", "column")[axis], {}
            if _matrices.is_anndata(source):
                name, table = _TABLES[axis], getattr(source, _TABLES[axis])
                asked = _text(self._options.get(f"{name}_labels") or "").split(",")
                more = {column: table[column] for column in asked if column in table}
                if axis and (types := _labels.feature_types(source)) is not None:
                    more[_labels.FEATURE_TYPES[0]] = types
            _labels.write(file, axis, labels, name, more)

    def _vector(self, name: str, value: Any, axis: int) -> Any:
        source = _matrices.source_of(self._matrix)
        if isinstance(value, str) and _matrices.is_anndata(source):
            # The tables of a backed AnnData too are in memory, and may be newer than its file.
            value = getattr(source, _TABLES[axis]).get(value, value)
        if _matrices.is_path(value):
            if self._copy:
                self.add_labels(axis)
            return value
        value, labels = _labels.of_vector(value)
        file = self.folder / f"{name}.npy"
        shown = self._names[file] = self._renamed.get(name, name)
        # A list turns pandas' nullable types into NumPy's.
        vector = np.asarray(list(value) if np.iterable(value) else value)
        if name != "column_weights" and vector.ndim == 1:
            vector = _as_mask(vector, annotation=labels is not None)
        kinds, content = ("biuf", "numbers") if name == "column_weights" else ("b", "booleans")
        if vector.ndim != 1 or vector.dtype.kind not in kinds:
            raise ValueError(f"{shown} must be a vector of {content}, not {vector.dtype} of shape {vector.shape}.")
        np.save(file, vector)
        wanted = _matrices.labels_of(self._matrix)
        if _labels.say_more_than_order(labels, wanted[axis] if wanted else None):
            _labels.write(file, 0, labels, "label", {})
            self.add_labels(axis)
        return file


def _as_mask(vector: NDArray[Any], annotation: bool) -> NDArray[Any]:
    """A column may hold the words that the steps take for booleans. One or two bare numbers might be positions."""
    if (annotation or len(vector) > 2) and vector.dtype.kind != "b":
        words = [str(value).lower() for value in vector]
        if set(words) <= _TRUE | _FALSE:
            return np.array([word in _TRUE for word in words])
    return vector


def _range(value: Any) -> str:
    ends = (
        (value.start, value.stop) if isinstance(value, slice) else value if isinstance(value, tuple | list) else [value]
    )
    return ":".join("" if end is None else str(end) for end in ends)


def _text(value: Any) -> str:
    if _matrices.is_path(value):
        return str(os.fspath(value))
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_range(item)}" for name, item in value.items())
    return ",".join(map(str, value)) if np.iterable(value) else str(value)
