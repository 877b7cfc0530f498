"""Builds the images once, into a podman store that belongs to this run."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

# crun fails on hybrid cgroups, and podman's own limits can be above those of the machine.
ENGINE = """
[containers]
default_ulimits = ["nofile=1024:1024", "nproc=4096:4096"]
netns = "none"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "none"
"""


@pytest.fixture(scope="session")
def images(tmp_path_factory):
    """The folder of the image archives."""
    return tmp_path_factory.mktemp("images")


@pytest.fixture(scope="session")
def podman(root, images):
    """The environment in which podman has the four images."""
    if not (shutil.which("podman") and shutil.which("mmdebstrap") and os.geteuid() == 0):
        pytest.skip("needs root and the packages of tests/containers/apt.txt")
    # Not under tmp_path: podman limits the length of this path.
    with tempfile.TemporaryDirectory(prefix="podman", dir="/tmp") as name:
        folder = Path(name)
        (folder / "containers.conf").write_text(ENGINE)
        (folder / "storage.conf").write_text(
            f'[storage]\ndriver = "overlay"\ngraphroot = "{folder}/store"\nrunroot = "{folder}/run"\n'
            '[storage.options.overlay]\nskip_mount_home = "true"\n'
        )
        env = os.environ | {
            "CONTAINERS_CONF": str(folder / "containers.conf"),
            "CONTAINERS_STORAGE_CONF": str(folder / "storage.conf"),
        }
        subprocess.run([root / "containers" / "build", "--out", images, "--load", "podman"], env=env, check=True)
        yield env
        subprocess.run(["podman", "rm", "--all", "--force"], env=env, check=True)
