"""The solver as a function."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Unpack

from dsvd import _keywords, _matrices
from dsvd._call import Call
from dsvd._options import Options
from dsvd._process import ConvergenceWarning, warn
from dsvd._result import Result


def svd(matrix: Any, k: int | Literal["all"] | None = None, **options: Unpack[Options]) -> Result:
    """The top k singular triplets of an array, a sparse matrix, a DataFrame, an AnnData, or of one or more files.

    Every option of `dsvd svd` is a keyword. With `out`, the result stays in that folder and U and V are memory maps.
    Without it they are in memory, and the folder lasts as long as the Result.

    `search` is on by default, so that `validate` takes one pass. `search=False` ends sooner, if you will not validate.

    Raises ValueError for bad input and MemoryError if `memory` is too little. Warns if the run did not converge.
    """
    return solve(matrix, k, {"search": True, **options}, {})


def solve(
    matrix: Any, k: int | str | None, options: Options, renamed: Mapping[str, str], for_new_rows: bool = False
) -> Result:
    """The same for a caller that has `renamed` some keywords. New rows need the labels of the columns in the result."""
    if (out := options.get("out")) is not None:
        return _solve(
            matrix, k, {**options, "out": _matrices.local_folder(out, "out")}, renamed, for_new_rows, mapped=True
        )
    folder = tempfile.mkdtemp(prefix="dsvd-")
    try:
        result = _solve(
            matrix, k, {"formats": "npy", **options, "out": Path(folder, "result")}, renamed, for_new_rows, mapped=False
        )
    except BaseException:
        _remove(folder, os.getpid())
        raise
    weakref.finalize(result, _remove, folder, os.getpid())
    return result


def _solve(
    matrix: Any, k: int | str | None, options: Options, renamed: Mapping[str, str], for_new_rows: bool, mapped: bool
) -> Result:
    in_memory = not _matrices.file_of(matrix)
    if in_memory and options.get("log1p") and _matrices.is_anndata(matrix) and "log1p" in matrix.uns:
        warn('uns["log1p"] says that X holds logarithms already, and log1p=True takes them again.')
    with Call("svd", renamed) as call:
        call.add_matrix(matrix)
        if for_new_rows:
            call.add_labels(0 if options.get("transpose") else 1)
        call.add_options({**options, "k": k}, {"k", *Options.__annotations__})
        _, warnings = call.run()
    result = Result(options["out"] or "", mapped)
    result._matrix = _matrices.paths_of(matrix) or matrix
    result._relabelled = frozenset(call.labelled)
    if in_memory and (labels := _matrices.labels_of(matrix)):
        result._labels = (labels[1], labels[0]) if options.get("transpose") else labels
    reason = _keywords.reworded(result.summary["stop_reason"], renamed)
    for message in warnings:
        if result.converged or reason not in message:
            warn(message)
    if not result.converged:
        warn(f"The result did not converge. {reason}", ConvergenceWarning)
    return result


def _remove(folder: str, owner: int) -> None:
    # A forked child has a copy of the Result, but the folder is its parent's.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
