"""Input for `dsvd collate` whose figures the test chooses, made from the stored sample of a real point."""

import hashlib
import json
from pathlib import Path

SAMPLE = Path(__file__).parent / "campaign" / "records-v1"


class Records:
    def __init__(self, folder):
        self.folder = folder
        self.campaign = json.loads((SAMPLE / "campaign.json").read_text())
        self.solved, self.failed = self.campaign["points"]
        self.campaign["points"] = []

    def add(self, matrix="a", repeat=1, seconds=1.0, summary=None, validation=None, **options):
        """A point on two cores, with a fifth of its time in copies and a tenth in collectives."""
        ranks = options.get("ranks", 1)
        point = self.list(self.solved, matrix, repeat, options)
        own = self.folder / point["id"]
        own.mkdir(parents=True)
        figures = self.stored("summary.json") | {"ranks": ranks} | (summary or {})
        figures["seconds"] |= {"solve": seconds, "copy": seconds / 5, "collectives": seconds / 10}
        figures["processors"]["cores"] = 2
        text = json.dumps(figures)
        (own / "summary.json").write_text(text)
        checksum = {"summary_checksum": hashlib.sha256(text.encode()).hexdigest()}
        (own / "validation.json").write_text(json.dumps(self.stored("validation.json") | checksum | (validation or {})))

    def add_failure(self, message, **options):
        self.list(self.failed, "a", 1, options)["failure"] = self.failed["failure"] | {"message": message}

    def list(self, model, matrix, repeat, options):
        point = model | {"id": f"p{len(self.campaign['points'])}", "matrix": matrix, "repeat": repeat}
        point |= {"ranks": options.get("ranks", 1), "options": {name: str(value) for name, value in options.items()}}
        self.campaign["points"].append(point)
        return point

    def stored(self, name):
        return json.loads((SAMPLE / self.solved["id"] / name).read_text())

    def collate(self, dsvd, **texts):
        """The folder of the table and the report."""
        self.folder.mkdir(exist_ok=True)
        (self.folder / "campaign.json").write_text(json.dumps(self.campaign | texts))
        self.printed = dsvd("collate", self.folder, "--out", self.folder / "out").stdout
        return self.folder / "out"
