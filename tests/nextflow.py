"""Runs the real Nextflow on the pipeline, for the suites that test it."""

import csv
import json
import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "test-data"
# The singular values of test-data/dense.npy.
DENSE_VALUES = 1 / np.arange(1, 41)

SETTINGS = (ROOT / "tests" / "trace.config").read_text()


@dataclass
class Task:
    process: str
    tag: str
    status: str
    exit: str
    folder: Path
    completed: int

    def text(self, name):
        return (self.folder / name).read_text()


@dataclass
class Run:
    output: str
    tasks: list[Task]
    outdir: Path

    def of(self, process):
        return [task for task in self.tasks if task.process == process]

    def executed(self):
        """The processes that had a task which did not come from the cache."""
        return {task.process for task in self.tasks if task.status != "CACHED"}

    def json(self, name):
        return json.loads((self.outdir / name).read_text())

    def checked_summary(self, values=None, rtol=1e-4):
        """summary.json, once the published result is seen to be whole and valid, and to start with `values`."""
        summary = self.json("summary.json")
        assert summary["converged"] is True
        assert self.json("validation.json")["passed"] is True
        assert "<html" in (self.outdir / "report.html").read_text()
        assert np.load(self.outdir / "U.npy").shape == (summary["rows"], summary["k"])
        assert np.load(self.outdir / "V.npy").shape == (summary["cols"], summary["k"])
        if values is not None:
            np.testing.assert_allclose(np.load(self.outdir / "S.npy"), values[: summary["k"]], rtol=rtol)
        return summary


class Nextflow:
    """Launches runs from one folder, so that they share a cache. `options` go to subprocess.Popen."""

    outdir_option = "--outdir"

    def __init__(self, folder, env=None, command=(ROOT / "nfw", "run", ROOT), **options):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.env = {**os.environ, "NXF_HOME": str(folder / "nxf"), "NXF_ANSI_LOG": "false", **(env or {})}
        self.command = command
        self.options = options

    def __call__(self, *arguments, outdir="results", config="", ok=True, meanwhile=None):
        """Runs to the end and asserts success, or failure. `meanwhile` is called with the process while it runs."""
        settings, trace, log = (self.folder / name for name in ("test.config", "trace.tsv", "output.txt"))
        settings.write_text(SETTINGS + config)
        trace.unlink(missing_ok=True)
        words = [*self.command, "-c", settings, "-with-trace", trace, self.outdir_option, outdir, *arguments]
        with log.open("w") as sink:
            process = subprocess.Popen(
                [str(word) for word in words],
                cwd=self.folder,
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=sink,
                stderr=sink,
                **self.options,
            )
        try:
            if meanwhile:
                meanwhile(process)
            process.wait(600)
        finally:
            process.terminate()
            process.wait(60)
            print(log.read_text())
        assert (process.returncode == 0) == ok, f"exit {process.returncode}"
        return Run(log.read_text(), read_trace(trace), self.folder / outdir)

    def step_processes(self):
        """The JVMs of the tasks that were launched from this folder, as {id: environment}."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                here = (entry / "cwd").readlink().is_relative_to(self.folder / "work")
                if here and (entry / "exe").readlink().name == "java":
                    pairs = (entry / "environ").read_text(errors="replace").split("\0")
                    found[int(entry.name)] = dict(pair.partition("=")[::2] for pair in pairs)
        return found

    def kill_when(self, pattern, **environment):
        """A `meanwhile`: once a file of the work folder matches, kills the step's JVM that has these variables."""

        def kill(process):
            deadline = time.monotonic() + 300
            while not self.has_work_file(pattern):
                assert process.poll() is None and time.monotonic() < deadline, f"{pattern} never appeared"
                time.sleep(0.02)
            (victim,) = [pid for pid, env in self.step_processes().items() if environment.items() <= env.items()]
            os.kill(victim, signal.SIGKILL)

        return kill

    def has_work_file(self, pattern):
        # A folder can be renamed while it is searched.
        with suppress(FileNotFoundError):
            return any((self.folder / "work").glob(pattern))


def run_script(script, folder):
    """The output of a script that calls the pipeline's functions. It includes them as main.nf does."""
    for name in ["modules", "nextflow_schema.json"]:
        (folder / name).symlink_to(ROOT / name)
    return Nextflow(folder, command=(ROOT / "nfw", "run", shutil.copy(script, folder)))().output


def read_trace(file):
    """A run that ends in an error may list a task that has finished once more, without its exit code."""
    rows = list(csv.DictReader(file.read_text().splitlines(), delimiter="\t")) if file.exists() else []
    finished = {row["workdir"] for row in rows if row["exit"] != "-"}
    return [
        Task(
            row["process"].rpartition(":")[2],
            row["tag"],
            row["status"],
            row["exit"],
            Path(row["workdir"]),
            int(row["complete"].replace("-", "0")),
        )
        for row in rows
        if row["exit"] != "-" or row["workdir"] not in finished
    ]
