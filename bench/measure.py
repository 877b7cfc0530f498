"""Whole processes, measured from outside."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DSVD = ROOT / "bin" / "dsvd"
MB = 1 << 20
GB = 1 << 30
MPIRUN = (
    "mpirun.openmpi",
    "--allow-run-as-root",
    "--mca",
    "btl_tcp_if_include",
    "lo",
    "--mca",
    "oob_tcp_if_include",
    "lo",
)


@dataclass(frozen=True)
class Measurement:
    """Wall-clock time, and the peak resident set of the largest process."""

    seconds: float
    peak_bytes: int
    exit_code: int = 0
    stopped: bool = False


def measure(
    command: Sequence[object], *, limit: float | None = None, check: bool = True, env: Mapping[str, str] | None = None
) -> Measurement:
    """Runs a command, and stops it after `limit` seconds."""
    with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile("w+") as log:
        # A child of this process would inherit its peak. GNU time is small, and forks the command itself.
        words = ["/usr/bin/time", "-f", "%M", "-o", peak.name, *map(str, command)]
        start = time.perf_counter()
        child = subprocess.Popen(words, stdout=log, stderr=log, env={**os.environ, **(env or {})}, process_group=0)
        timer = threading.Timer(limit or threading.TIMEOUT_MAX, os.killpg, (child.pid, signal.SIGTERM))
        timer.start()
        try:
            code = child.wait()
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGTERM)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        if code == -signal.SIGTERM:
            await_group(child.pid)
            return Measurement(seconds, 0, code, stopped=True)
        if code != 0 and check:
            log.seek(0)
            sys.exit(f"{' '.join(words[5:])} ended with {code}:\n{log.read()}")
        return Measurement(seconds, int(peak.read().split()[-1]) * 1024, code)


def await_group(group: int) -> None:
    """Nothing of a stopped run may share the cores with the next."""
    deadline = time.monotonic() + 5
    with contextlib.suppress(ProcessLookupError):
        while time.monotonic() < deadline:
            os.killpg(group, 0)
            time.sleep(0.05)
        os.killpg(group, signal.SIGKILL)


def dsvd(*arguments: object) -> Measurement:
    return measure([DSVD, *arguments, "--quiet"])


def summary(result: Path) -> dict[str, Any]:
    found: dict[str, Any] = json.loads((result / "summary.json").read_text())
    return found


def evict(path: Path) -> None:
    """Drops a file, or the files of a folder, from the page cache."""
    for file in path.iterdir() if path.is_dir() else [path]:
        with file.open("rb") as stream:
            os.fsync(stream.fileno())
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def disk_rate(file: Path) -> float:
    """Bytes a second of one plain read from the disk."""
    evict(file)
    buffer = bytearray(4 * MB)
    start = time.perf_counter()
    with file.open("rb", buffering=0) as stream:
        while stream.readinto(buffer):
            pass
    return file.stat().st_size / (time.perf_counter() - start)


@contextlib.contextmanager
def memory_limit(limit: int) -> Iterator[list[str]]:
    """The words that start a command in a cgroup of its own, whose limit counts the page cache too. It needs root."""
    groups = dict(line.split(":", 2)[1:] for line in Path("/proc/self/cgroup").read_text().splitlines())
    if "memory" not in groups:
        yield ["systemd-run", "--quiet", "--scope", "-p", f"MemoryMax={limit}", "-p", "MemorySwapMax=0"]
        return
    group = Path(f"/sys/fs/cgroup/memory{groups['memory']}") / f"dsvd-bench-{os.getpid()}"
    group.mkdir()
    try:
        (group / "memory.limit_in_bytes").write_text(str(limit))
        yield ["sh", "-c", 'echo $$ >"$0" && exec "$@"', str(group / "cgroup.procs")]
    finally:
        group.rmdir()
