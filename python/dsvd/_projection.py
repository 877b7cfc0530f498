"""Maps new rows with `dsvd project`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsvd._call import Call
from dsvd._options import ReadOptions
from dsvd._process import warn
from dsvd._result import Floats, Result


class Projection:
    """The files of a result that new rows need, in memory, so that an estimator can be pickled."""

    def __init__(self, result: Result) -> None:
        names = {"summary.json", *result.summary["files"]} - {"U.npy", "row-labels.jsonl", "modes.npy"}
        self._files = {
            name: (result.folder / name).read_bytes() for name in names if name.endswith((".npy", ".json", ".jsonl"))
        }

    def scores(self, matrix: Any, options: Mapping[str, Any]) -> Floats:
        with Call("project") as call:
            result, out = call.folder / "result", call.folder / "projection"
            result.mkdir()
            for name, content in self._files.items():
                (result / name).write_bytes(content)
            call.add_path(result)
            call.add_matrix(matrix)
            own = {"out": out, "formats": "npy"}
            reading = {name: value for name, value in options.items() if name in ReadOptions.__annotations__}
            call.add_options(reading | own, {*reading, *own, "quiet"})
            for message in call.run()[1]:
                warn(message)
            scores: Floats = np.load(out / "scores.npy")
        return scores
