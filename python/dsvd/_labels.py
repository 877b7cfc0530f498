"""Hands the labels of frames, series and AnnData to the steps, which match them. Axis 0 is the rows."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dsvd import _matrices

FEATURE_TYPES = ("feature_types", "feature_type")


def of_vector(vector: Any) -> tuple[Any, Any]:
    """The values of weights or a mask, and their labels or None."""
    if _matrices.is_instance(vector, "xarray", "DataArray") and vector.indexes:
        vector = vector.to_series()
    if _matrices.is_instance(vector, "pandas", "Series"):
        return vector, vector.index
    if isinstance(vector, Mapping):
        return list(vector.values()), list(vector)
    return vector, None


def texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]


def only_count(labels: Any) -> bool:
    """Whether they are the 0, 1, 2 that pandas and AnnData give to what has no labels."""
    return all(str(label) == str(position) for position, label in enumerate(labels))


def say_more_than_order(own: Any, wanted: Any) -> bool:
    """Whether a vector with the labels `own` has to be matched with those of a matrix, which may be None."""
    if own is None or (wanted is not None and (own is wanted or texts(own) == texts(wanted))):
        return False
    return not only_count(own) or (wanted is not None and set(texts(wanted)) <= set(texts(own)))


def feature_types(matrix: Any) -> Any:
    """The column of an AnnData's var that has them, or None."""
    source = _matrices.source_of(matrix)
    names = [name for name in FEATURE_TYPES if _matrices.is_anndata(source) and name in source.var]
    return source.var[names[0]] if names else None


def write(file: Path, axis: int, labels: Any, name: str, more: Mapping[str, Any]) -> None:
    """Puts them beside a file, where the steps look for them. `more` are further parts, by name."""
    parts: list[tuple[str, Sequence[Any]]] = [(str(getattr(labels, "name", None) or name), labels)]
    if _matrices.is_instance(labels, "pandas", "MultiIndex"):
        parts = [(str(level or f"level_{i}"), labels.get_level_values(i)) for i, level in enumerate(labels.names)]
    parts += more.items()
    with Path(f"{file}.{('rows', 'columns')[axis]}.jsonl").open("w", encoding="ascii") as out:
        out.write(json.dumps([title for title, _ in parts]) + "\n")
        out.writelines(json.dumps(label) + "\n" for label in zip(*(texts(part) for _, part in parts), strict=True))
