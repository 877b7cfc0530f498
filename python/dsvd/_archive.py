"""The wheel's classes, parsed and verified, so that a step starts sooner.

An archive holds the times of its jars, which installing changes. So it cannot come with the wheel, and is made in the
user's cache at the first start.
"""

import os
import subprocess
import tempfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

_ARCHIVES_KEPT = 4


def class_archive(bundle: Path, java: Sequence[str], environment: Mapping[str, str]) -> Path | None:
    """None where none can be had. The runtime's own archive then serves, which has the JDK's classes alone."""
    classes = bundle / "classes.list"
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "dsvd"
        installation = f"{bundle!r} {classes.stat().st_ctime_ns}"
        archive = cache / f"{zlib.crc32(installation.encode()):08x}.jsa"
        if not archive.exists():
            cache.mkdir(parents=True, exist_ok=True)
            _dump([*java, f"-XX:SharedClassListFile={classes}"], environment, archive)
            for old in sorted(cache.glob("*.jsa"), key=os.path.getmtime)[:-_ARCHIVES_KEPT]:
                old.unlink()
        return archive if archive.stat().st_size else None
    except (OSError, RuntimeError):
        return None


def _dump(java: Sequence[str], environment: Mapping[str, str], archive: Path) -> None:
    with tempfile.TemporaryDirectory(dir=archive.parent) as folder:
        draft = Path(folder, "draft")
        words = [*java, "-Xshare:dump", f"-XX:SharedArchiveFile={draft}"]
        if subprocess.run(words, env=environment, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True).returncode:
            # An empty archive records the failure, so that not every start pays for another attempt.
            draft.unlink(missing_ok=True)
            draft.touch()
        draft.replace(archive)
