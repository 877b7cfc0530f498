"""The solver as a function."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Literal, Unpack

from dsvd import _matrices
from dsvd._call import Call
from dsvd._options import Options
from dsvd._process import ConvergenceWarning, warn
from dsvd._result import Result


def svd(matrix: Any, k: int | Literal["all"] | None = None, **options: Unpack[Options]) -> Result:
    """The top k singular triplets of an array, a sparse matrix, a DataFrame, an AnnData or a file.

    Every option of `dsvd svd` is a keyword. With `out`, the result stays in that folder and U and V are memory maps.
    Without it they are in memory, and the folder lasts as long as the Result.

    Raises ValueError for bad input and MemoryError if `memory` is too little. Warns if the run did not converge.
    """
    if (out := options.get("out")) is not None:
        return _solve(matrix, k, options, Path(out), mapped=True)
    folder = tempfile.mkdtemp(prefix="dsvd-")
    try:
        result = _solve(matrix, k, {"formats": "npy", **options}, Path(folder, "result"), mapped=False)
    except BaseException:
        _remove(folder, os.getpid())
        raise
    weakref.finalize(result, _remove, folder, os.getpid())
    return result


def _solve(matrix: Any, k: int | str | None, options: Options, out: Path, mapped: bool) -> Result:
    with Call("svd") as call:
        call.add_matrix(matrix)
        call.add_options({**options, "k": k, "out": out}, {"k", *Options.__annotations__})
        _, warnings = call.run()
    result = Result(out, mapped)
    result._matrix = Path(matrix).absolute() if _matrices.is_path(matrix) else matrix
    if labels := _matrices.labels_of(matrix):
        result._labels = (labels[1], labels[0]) if options.get("transpose") else labels
    reason = result.summary["stop_reason"]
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
