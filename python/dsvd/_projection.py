"""Maps new rows with `dsvd project`."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from dsvd import _matrices
from dsvd._call import Call
from dsvd._options import PathLike, ProjectOptions, ReadOptions
from dsvd._process import warn
from dsvd._result import Floats, Result, spread


def project(result: PathLike, matrix: Any, **options: Unpack[ProjectOptions]) -> "Floats | dict[str, Floats]":
    """The scores of new rows under a result or its folder. Every option of `dsvd project` is a keyword.

    A row that is left out gets NaN. With `split` there is an array for each file, of the rows that are kept.
    With `out` the files stay in that folder.
    """
    summary = Result(result).summary
    with Call("project") as call:
        out = _matrices.local_folder(options.get("out") or call.folder / "projection", "out")
        call.add_path(Path(result))
        call.add_matrix(matrix)
        axis = 0 if options.get("transpose") else 1
        if summary.get("column_labels"):
            call.add_labels(axis)
        if options.get("out"):
            call.add_labels(1 - axis)
        own = {} if options.get("out") else {"formats": "npy"}
        _run(call, summary, {**options, **own, "out": out}, ProjectOptions.__annotations__)
        if not options.get("split"):
            return _scores(out)
        files = json.loads((out / "projection.json").read_bytes())["files"]
        return {name[:-4]: np.load(out / name) for name in files if name.endswith(".npy") and name != "kept-rows.npy"}


def _run(call: Call, summary: Mapping[str, Any], options: Mapping[str, Any], known: Collection[str]) -> None:
    steps = summary.get("transform", [])
    call.add_options(options, known, [covariate["name"] for step in steps for covariate in step.get("covariates", [])])
    for message in call.run()[1]:
        warn(message)


def _scores(out: Path) -> Floats:
    kept = out / "kept-rows.npy"
    return spread(np.load(out / "scores.npy"), np.load(kept) if kept.exists() else None, np.nan)


class Projection:
    """The files of a result that new rows need, in memory, so that an estimator can be pickled."""

    # Absent from the pickles of earlier releases, which use all components.
    _k: int | None = None

    def __init__(self, result: Result) -> None:
        self._k = len(result.S)
        names = {"summary.json", *result.summary["files"]} - {
            "U.npy",
            "row-labels.jsonl",
            "modes.npy",
            "covariates.npy",
        }
        self._files = {
            name: (result.folder / name).read_bytes() for name in names if name.endswith((".npy", ".json", ".jsonl"))
        }

    def scores(self, matrix: Any, options: Mapping[str, Any], features: Any) -> Floats:
        """A row of scores for each row, of NaN if it has been dropped. `features` label the columns, unless None."""
        with Call("project") as call:
            result, out = call.folder / "result", call.folder / "projection"
            result.mkdir()
            for name, content in self._files.items():
                (result / name).write_bytes(content)
            call.add_path(result)
            call.add_matrix(matrix)
            if features is not None:
                call.add_labels(0 if options.get("transpose") else 1, features)
            own = {"out": out, "formats": "npy", "all_rows": True, "result_columns": options.get("result_columns")}
            reading = {name: value for name, value in options.items() if name in ReadOptions.__annotations__}
            summary = json.loads(self._files["summary.json"])
            if any(step.get("covariates") for step in summary.get("transform", [])):
                own["covariates"] = options.get("covariates")
            _run(call, summary, reading | own, {*reading, *own, "quiet"})
            return _scores(out)[:, : self._k]
