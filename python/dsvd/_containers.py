"""A result as an AnnData or as an xarray Dataset."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from dsvd._result import Result, read_labels, spread

if TYPE_CHECKING:
    import anndata
    import pandas
    import xarray

_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")
_REAL = re.compile(r"|-?(0|[1-9]\d{0,14})(\.0|\.\d*[1-9])?|-?[1-9](\.\d+)?(E-?|e[+-])\d{1,3}")
_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d+)?)?)?")
_REAL_CALENDARS = ("standard", "proleptic_gregorian")


def _typed(texts: list[str], calendar: str) -> Any:
    """Numbers or dates if all are such, as with `typed_labels`."""
    distinct = set(texts)
    if all(map(_WHOLE.fullmatch, distinct)):
        return np.array(texts, np.int64)
    if distinct != {""} and all(map(_REAL.fullmatch, distinct)):
        return np.array([float(text or "nan") for text in texts])
    dates = {text: found.groups("0") for text in distinct if (found := _DATE.fullmatch(text))}
    if len(dates) == len(distinct):
        try:
            if calendar in _REAL_CALENDARS:
                return np.array(texts, "datetime64[us]")
            import cftime

            return np.array([cftime.datetime(*map(int, dates[text]), calendar=calendar) for text in texts])
        except (ImportError, ValueError):
            pass
    return np.array(texts, object)


def _parts(result: Result, axis: int) -> dict[str, Any]:
    """The labels of the rows that are kept, or of all columns of the input, by the name of each part."""
    summary = result.summary
    labels = summary.get("input", summary).get("column_labels") if axis else summary.get("row_labels")
    if result._labels is not None:
        index = result._labels[axis]
        index = index if axis or result.kept_rows is None else index[result.kept_rows]
        levels = enumerate(index.names)
        return {
            name or ("row", "column")[axis] + "_" * at: index.get_level_values(at).to_numpy() for at, name in levels
        }
    lines = read_labels(result.folder / labels["file"]) if labels else []
    calendar = "standard" if axis else summary.get("calendar", "standard")
    return {
        name: _typed([line[at] for line in lines], calendar)
        for at, name in enumerate(labels["names"] if labels else [])
    }


def _frame(parts: dict[str, Any], positions: Any) -> "pandas.DataFrame":
    import pandas

    first = next(iter(parts), "file")
    index = pandas.Index([str(label) for label in (positions if first == "file" else parts.pop(first))], dtype=object)
    return pandas.DataFrame(
        {
            name: pandas.Categorical(part, pandas.Index(sorted(set(part)), dtype=object))
            if part.dtype == object
            else part
            for name, part in parts.items()
        },
        index,
    )


def to_anndata(result: Result) -> "anndata.AnnData":
    import anndata

    rows = range(len(result.U)) if result.kept_rows is None else np.flatnonzero(result.kept_rows)
    loadings = spread(result.V, result.kept_columns, 0)
    obs, var = _frame(_parts(result, 0), rows), _frame(_parts(result, 1), range(len(loadings)))
    if (statistics := result._optional("variable-statistics.npy")) is not None:
        var["highly_variable"] = np.array(result._optional("variable-columns.npy"))
        var["means"], var["dispersions"], var["dispersions_norm"] = np.array(statistics[:, :3].T)
        var["highly_variable_nbatches"] = statistics[:, 3].astype(int)
    about = {"variance": result.explained_variance, "variance_ratio": result.explained_variance_ratio}
    return anndata.AnnData(None, obs, var, {"pca": about}, obsm={"X_pca": result.scores}, varm={"PCs": loadings})


def _along(parts: dict[str, Any], otherwise: str) -> tuple[str, dict[str, Any]]:
    """One dimension, which is the first label if that is a time, or the only one beside the file."""
    first = next(iter(parts), "file")
    leads = [name for name in parts if name != "file"] == [first] or (parts and hasattr(parts[first][0], "calendar"))
    dimension = first if leads or (parts and parts[first].dtype.kind == "M") else otherwise
    return dimension, {name: (dimension, part) for name, part in parts.items()}


def to_xarray(result: Result) -> "xarray.Dataset":
    import xarray

    k, grid, parts = len(result.S), result.summary.get("grid"), _parts(result, 1)
    row, coordinates = _along(_parts(result, 0), "row")
    region = {}
    if grid and result.modes is not None:
        named = len(parts) >= len(grid)
        dimensions = list(parts)[: len(grid)] if named else [f"dim_{axis + 1}" for axis in range(len(grid))]
        chosen = result._optional("selected-columns.npy")
        for axis, name in enumerate(dimensions if chosen is not None else []):
            region[name] = np.moveaxis(chosen.reshape(grid), axis, 0).reshape(grid[axis], -1).any(axis=1)
        for axis, (name, part) in enumerate(parts.items() if named else []):
            cells = part.reshape(grid)
            line = tuple(slice(None) if other == axis else 0 for other in range(len(grid)))
            coordinates[name] = (name, cells[line]) if axis < len(grid) else (dimensions, cells)
        modes = np.array(result.modes[:k])
    else:
        kept = slice(None) if result.kept_columns is None else result.kept_columns
        column, own = _along({name: part[kept] for name, part in parts.items()}, "column")
        dimensions, modes, coordinates = [column], np.array(result.V.T), coordinates | own
    variables = {
        "modes": (["mode", *dimensions], modes),
        "scores": ([row, "mode"], result.scores),
        "singular_values": ("mode", result.S),
        "explained_variance": ("mode", result.explained_variance),
        "explained_variance_ratio": ("mode", result.explained_variance_ratio),
    }
    return xarray.Dataset(variables, coordinates | {"mode": np.arange(1, k + 1)}).isel(region)
