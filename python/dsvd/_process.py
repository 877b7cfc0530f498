"""Runs one step, and turns its messages and its exit code into warnings and exceptions."""

import errno
import os
import re
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from dsvd import _launcher

_BAD_INPUT, _NOT_CONVERGED, _NO_RESOURCES = 2, 3, 4
_JVM_NOTICES = ("Picked up ", "NOTE: Picked up ")
# Exit 4 also stands for a missing device or library, so only the message tells these two.
_NO_MEMORY = re.compile("does not fit in|refused .*memory|out of memory|cannot pin")
_NO_SPACE = re.compile("the disk is full|the disk has")


class DsvdWarning(UserWarning):
    """Something about the input or the result that is worth knowing."""


class ConvergenceWarning(DsvdWarning):
    """The result did not reach its tolerance."""


def run(
    command: str, arguments: Sequence[str], names: Mapping[Path, str], reword: Callable[[str], str]
) -> tuple[bool, list[str]]:
    """Returns whether the step's result is good, and its warnings. `names` stand for temporary files in messages."""
    prefix = f"dsvd {command}: "
    words, environment = _launcher.command([command, *arguments])
    lines: list[str] = []
    # Such a run must get one SIGINT, from here, and no second one from the terminal.
    saves = any(word.startswith("--checkpoint=") for word in arguments)
    with subprocess.Popen(
        words,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        process_group=0 if saves else None,
    ) as process:
        try:
            for raw in process.stdout or ():
                line = os.fsdecode(raw).rstrip()
                if line.startswith(_JVM_NOTICES):
                    continue
                for path, name in names.items():
                    line = line.replace(str(path), name)
                lines.append(line)
                if "--quiet" not in arguments:
                    print(line, file=sys.stderr, flush=True)
            process.wait()
        except BaseException:
            _end(process, signal.SIGINT if saves else signal.SIGTERM)
            raise
    if process.returncode not in (0, _NOT_CONVERGED):
        last = max((number for number, line in enumerate(lines) if line.startswith(prefix)), default=0)
        message = "\n".join(line for line in lines[last:] if line != f"See dsvd {command} --help.")
        raise _failure(process.returncode, reword(message.removeprefix(prefix)))
    warning = prefix + "warning: "
    return process.returncode == 0, [reword(line.removeprefix(warning)) for line in lines if line.startswith(warning)]


def warn(message: str, category: type[DsvdWarning] = DsvdWarning) -> None:
    """Warns at the line that called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == "dsvd":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _end(process: subprocess.Popen[bytes], how: signal.Signals) -> None:
    """Lets the JVM save its checkpoint and remove its scratch files. A second interrupt does not wait for that."""
    try:
        process.send_signal(how)
        process.communicate()
    finally:
        process.kill()
        process.wait()


def _failure(code: int, message: str) -> Exception:
    if code == _BAD_INPUT:
        return ValueError(message)
    if code == _NO_RESOURCES and _NO_SPACE.search(message):
        return OSError(errno.ENOSPC, message)
    if code == _NO_RESOURCES and _NO_MEMORY.search(message):
        return MemoryError(message)
    if code == -signal.SIGKILL:
        return RuntimeError("dsvd was killed. If the system did so for lack of memory, give a smaller memory=.")
    if code < 0 or not message:
        return RuntimeError(f"dsvd ended with code {code}. {message}".strip())
    return RuntimeError(message)
