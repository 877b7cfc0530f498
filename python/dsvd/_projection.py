"""Maps new rows with `dsvd project`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsvd._call import Call
from dsvd._options import ReadOptions
from dsvd._process import warn
from dsvd._result import Floats, Result, spread


class Projection:
    """The files of a result that new rows need, in memory, so that an estimator can be pickled."""

    # Absent from the pickles of earlier releases, which use all components.
    _k: int | None = None

    def __init__(self, result: Result) -> None:
        self._k = len(result.S)
        names = {"summary.json", *result.summary["files"]} - {"U.npy", "row-labels.jsonl", "modes.npy"}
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
            call.add_options(reading | own, {*reading, *own, "quiet"})
            for message in call.run()[1]:
                warn(message)
            kept = out / "kept-rows.npy"
            return spread(np.load(out / "scores.npy")[:, : self._k], np.load(kept) if kept.exists() else None, np.nan)
