import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def archive(root, tmp_path_factory):
    """What bin/release names. The wheel is beside it."""
    folder = tmp_path_factory.mktemp("release")
    archive = Path(subprocess.check_output([root / "bin" / "release", folder], text=True).strip())
    sums = sorted(folder.glob("*.sha256"))
    assert len(sums) == 2
    subprocess.run(["sha256sum", "--check", *sums], cwd=folder, check=True)
    return archive
