"""The options of the steps as keywords. docs/commands.md and `dsvd svd --help` say what each one means."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

PathLike: TypeAlias = str | os.PathLike[str]


class ResourceOptions(TypedDict, total=False):
    """What every step takes. `memory` is bytes or a text such as "2GB", and `quiet=False` shows progress."""

    memory: str | int | None
    threads: int | None
    quiet: bool


class ReadOptions(ResourceOptions, total=False):
    """How a matrix is read."""

    # Written by tests/option_files.py.
    layout: Literal["table", "triplets", "edges"] | None
    transpose: bool
    precision: Literal["float32", "float64"] | None
    missing: Literal["error", "zero", "mean", "drop-columns", "drop-rows"] | None
    label_columns: str | int | Sequence[str | int] | None
    columns: str | int | Sequence[str | int] | None
    header: bool | Literal["yes", "no"] | None
    decimal: Literal["point", "comma"] | None
    separator: Literal["tab", "semicolon", "pipe", "colons", "comma", "space"] | None
    encoding: str | None
    dataset: str | None
    rows: str | Sequence[str] | None
    obs_labels: str | Sequence[str] | None
    var_labels: str | Sequence[str] | None
    join: Literal["inner", "outer"] | None
    shards: int | None
    shard_format: Literal["arrow", "parquet"] | None
    compact_shards: bool


class _SharedOptions(ReadOptions, total=False):
    out: PathLike | None
    # Written by tests/option_files.py.
    formats: str | Sequence[str] | None
    typed_labels: bool
    keep_rows: PathLike | ArrayLike | None
    min_genes: int | None
    max_genes: int | None
    min_counts: float | None
    max_counts: float | None
    max_share: str | Sequence[str] | Mapping[str, float] | None
    covariates: PathLike | ArrayLike | None


class ProjectOptions(_SharedOptions, total=False):
    """The options of `dsvd project`."""

    # Written by tests/option_files.py.
    whiten: bool
    split: bool
    all_rows: bool
    result_columns: bool


class Options(_SharedOptions, total=False):
    """The options of `dsvd svd` besides k. None stands for the default."""

    # Written by tests/option_files.py.
    variance: float | None
    tol: float | None
    method: Literal["auto", "lanczos", "gram", "randomized", "power"] | None
    max_passes: int | None
    seed: int | None
    iterations: int | None
    epsilon: float | None
    batches: int | None
    streams: int | None
    batching: Literal["collinear", "orthogonal"] | None
    start: PathLike | None
    search: bool
    checkpoint: PathLike | None
    checkpoint_every: float | None
    device: Literal["auto", "cpu", "gpu"] | None
    device_memory: str | int | None
    tf32: bool
    ranks: int | None
    timeout: float | None
    feature_type: str | None
    select: str | Mapping[str, object] | None
    min_cells: int | None
    genotypes: bool
    maf: float | None
    autosomes: int | None
    normalize: str | None
    log1p: bool
    tfidf: bool
    keep_columns: PathLike | ArrayLike | None
    top_variable: int | None
    batch: str | None
    regress_out: str | Sequence[str] | None
    anomalies: Literal["month", "day"] | None
    detrend: bool
    center: bool
    scale: bool
    clip: float | None
    column_weights: PathLike | ArrayLike | None


class EstimatorOptions(Options, total=False):
    """The same, and what `transform` takes of `dsvd project`."""

    result_columns: bool
