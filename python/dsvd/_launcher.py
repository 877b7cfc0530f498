"""The command line that starts a step: the wheel's own Java, or bin/dsvd in a checkout."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from dsvd._archive import class_archive

_PACKAGE = Path(__file__).resolve().parent
_BUNDLE = _PACKAGE / "_bundle"
_CHECKOUT = _PACKAGE.parent.parent


def usage() -> str:
    return "\n".join(line for line in _lines("usage") if not line.startswith("~"))


def command(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The words and the environment of the process that runs `dsvd ARGUMENTS`."""
    if not _BUNDLE.is_dir():
        return [str(_CHECKOUT / "bin" / "dsvd"), *arguments], os.environ | _nvidia_libraries()
    commands = {name: main for name, _, main in map(str.split, _lines("commands"))}
    if arguments[0] not in commands:
        raise ValueError(f'"{arguments[0]}" is not a command. dsvd --help lists them.')
    main = commands[arguments[0]]
    environment = os.environ | dict(line.split("=", 1) for line in _lines("environment")) | _utf8_locale()
    environment |= _nvidia_libraries()
    # In a fixed order, which a class archive needs.
    jars = os.pathsep.join(sorted(map(str, (_BUNDLE / "lib").glob("*.jar"))))
    java = [str(_BUNDLE / "runtime" / "bin" / "java"), "-cp", jars]
    options = _lines("jvm.options")
    if archive := class_archive(_BUNDLE, [*java, *options], environment):
        options.append(f"-XX:SharedArchiveFile={archive}")
    options += ["-Xlog:cds=off", "-Xlog:aot=off", *os.environ.get("DSVD_JAVA_OPTS", "").split()]
    return [*java, *options, main, *arguments], environment


def _lines(name: str) -> list[str]:
    folder = _BUNDLE if _BUNDLE.is_dir() else _CHECKOUT / "bin" / "lib"
    return [line for line in (folder / name).read_text("utf-8").splitlines() if not line.startswith("#")]


def _nvidia_libraries() -> dict[str, str]:
    """Those that pip has installed, as for dsvd[gpu]. The user's own come first."""
    names = ("cublas", "cusparse", "nvjitlink", "nccl", "cu13")
    folders = [Path(place, "nvidia", name, "lib") for place in sys.path if os.path.isabs(place) for name in names]
    found = [str(folder) for folder in folders if os.path.isdir(folder)]
    own = os.environ.get("LD_LIBRARY_PATH")
    return {"LD_LIBRARY_PATH": os.pathsep.join([own, *found] if own else found)} if found else {}


def _utf8_locale() -> dict[str, str]:
    """The JVM decodes arguments and file names by the locale: under C, or one that is not installed, as ASCII."""
    locale = os.environ.get("LC_ALL") or os.environ.get("LC_CTYPE") or os.environ.get("LANG") or "C"
    installed = any(Path("/usr/lib/locale", name).is_dir() for name in ("C.utf8", "C.UTF-8"))
    if locale in ("C", "POSIX") or (installed and re.search("utf.*8", locale, re.IGNORECASE)):
        return {"LC_ALL": "C.UTF-8"}
    return {}
