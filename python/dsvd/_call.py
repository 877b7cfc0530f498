"""One call of a step: its arguments, and the temporary files that carry arrays to it."""

import os
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from dsvd import _matrices, _process

_AXES = {"keep_rows": ("obs", "var"), "keep_columns": ("var", "obs"), "column_weights": ("var", "obs")}


class Call:
    """A context that removes its files on leaving."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._temporary = tempfile.TemporaryDirectory(prefix="dsvd-")
        self._arguments: list[str] = []
        self._names: dict[Path, str] = {}
        self._matrix: Any = None
        self.folder = Path(self._temporary.name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._temporary.cleanup()

    def add_path(self, path: Path) -> None:
        self._arguments.append(str(path.absolute()))

    def add_matrix(self, matrix: Any) -> None:
        self._matrix = matrix
        file = _matrices.file_of(matrix)
        if file is None:
            file = _matrices.write(matrix, self.folder)
            self._names[file] = "the matrix"
        self.add_path(file)

    def add_options(self, options: Mapping[str, Any], known: Collection[str]) -> None:
        """Comes after the matrix, since an option may name a column of its obs or var."""
        for name, value in {"quiet": True, **options}.items():
            if name not in known:
                raise TypeError(f"{self._command}() got an unexpected keyword argument {name!r}")
            if name in _AXES and value is not None:
                value = self._vector(name, value, transposed=bool(options.get("transpose")))
            flag = "--" + name.replace("_", "-")
            if isinstance(value, bool | np.bool_) and name == "header":
                self._arguments.append(f"{flag}={'yes' if value else 'no'}")
            elif isinstance(value, bool | np.bool_):
                self._arguments += [flag] if value else []
            elif value is not None:
                self._arguments.append(f"{flag}={_text(value)}")

    def run(self) -> tuple[bool, list[str]]:
        return _process.run(self._command, self._arguments, self._names)

    def _vector(self, name: str, value: Any, transposed: bool) -> Any:
        if isinstance(value, str) and _matrices.is_anndata(self._matrix):
            # The tables of a backed AnnData too are in memory, and may be newer than its file.
            value = getattr(self._matrix, _AXES[name][transposed]).get(value, value)
        if _matrices.is_path(value):
            return value
        file = self.folder / f"{name}.npy"
        self._names[file] = name
        # A list turns pandas' nullable types into NumPy's.
        vector = np.asarray(list(value) if np.iterable(value) else value)
        kinds, content = ("biuf", "numbers") if name == "column_weights" else ("b", "booleans")
        if vector.ndim != 1 or vector.dtype.kind not in kinds:
            raise ValueError(f"{name} must be a vector of {content}, not {vector.dtype} of shape {vector.shape}.")
        np.save(file, vector)
        return file


def _text(value: Any) -> str:
    if _matrices.is_path(value):
        return str(os.fspath(value))
    return ",".join(map(str, value)) if np.iterable(value) else str(value)
