"""Fixtures of every suite that tests whole processes."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
NO_SHARED_DATA = "the folder of DSVD_TEST_DATA is absent"
# A run on a small matrix ends before the optimising compiler pays, and costs a third less without it. JUnit keeps it,
# and so does any run with --memory, in whose peak it counts.
os.environ.setdefault("DSVD_JAVA_OPTS", "-XX:TieredStopAtLevel=1")


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The real matrices and format samples from outside the project."""
    folder = ROOT / os.environ.get("DSVD_TEST_DATA", "../shared")
    if not (folder / "matrices").is_dir():
        pytest.skip(NO_SHARED_DATA)
    return folder


@pytest.fixture(scope="session")
def dsvd():
    """Runs bin/dsvd and asserts its exit code, unless `expect` is None. `launcher` is, say, mpirun and its options."""

    def run(*arguments, expect=0, env=None, cwd=None, launcher=(), timeout=300):
        done = subprocess.run(
            [str(word) for word in (*launcher, ROOT / "bin" / "dsvd", *arguments)],
            env={**os.environ, **({"DSVD_JAVA_OPTS": ""} if "--memory" in arguments else {}), **(env or {})},
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
        )
        assert expect in (None, done.returncode), f"exit {done.returncode}\n{done.stdout}{done.stderr}"
        return done

    subprocess.run([ROOT / "bin" / "dsvd", "build"], check=True)
    return run


@pytest.fixture(scope="session")
def slurm():
    """A private SLURM of two nodes with two pretended GPUs each, as the variables that lead to it."""
    if not shutil.which("sbatch"):
        pytest.skip("SLURM is not installed: see tests/slurm/apt.txt")
    script = ROOT / "bin" / "private-slurm"
    # Not under tmp_path, which is too long for the path of a socket.
    with tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp") as folder:
        exports = subprocess.check_output([script, "start", folder, "--gpus", "2"], text=True)
        yield dict(word.split("=", 1) for word in exports.split()[1:])
        subprocess.run([script, "stop", folder], check=True)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Under bin/run-tests --require a missing tool must not pass for success."""
    report = yield
    if report.skipped and os.environ.get("DSVD_REQUIRE_TESTS") and NO_SHARED_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"this test is required but was skipped: {report.longrepr}"
    return report
