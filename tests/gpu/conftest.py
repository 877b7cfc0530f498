"""The GPUs of these tests, and matrices to run on them."""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass

import pytest


@dataclass(frozen=True)
class Gpus:
    env: dict
    count: int
    simulated: bool


@pytest.fixture(scope="session")
def double(root):
    """The test double, whatever this machine has. It is CUDA 12, unless DSVD_TEST_CUDA is 13."""
    subprocess.run(["make", "-s", "-j2", "-C", root / "java/cuda/src/test/c"], check=True)
    folder = root / ".build/cuda-double" / ("13" if os.environ.get("DSVD_TEST_CUDA") == "13" else "")
    return Gpus({"LD_LIBRARY_PATH": str(folder), "CUDA_VISIBLE_DEVICES": "0,1,2,3"}, 4, True)


@pytest.fixture(scope="session")
def gpus(request):
    """Real GPUs where there are some, and otherwise the double."""
    if shutil.which("nvidia-smi") and "DSVD_TEST_DOUBLE" not in os.environ:
        listing = subprocess.run(["nvidia-smi", "-L"], capture_output=True, encoding="utf-8")
        if listing.returncode == 0:
            count = sum(line.startswith("GPU") for line in listing.stdout.splitlines())
            visible = os.environ.get("CUDA_VISIBLE_DEVICES")
            return Gpus({}, min(count, len(visible.split(","))) if visible else count, False)
    return request.getfixturevalue("double")


@pytest.fixture(scope="session")
def matrices(dsvd, tmp_path_factory):
    """Shards by name, with the planted singular values 1, 1/2, 1/4 and so on. The large ones hold about 40 MB."""
    shapes = {
        "small": "--rows 900 --cols 200",
        "dense": "--rows 20000 --cols 500 --precision float32",
        "sparse": "--rows 8000 --cols 80000 --density 0.005",
    }
    folder = tmp_path_factory.mktemp("matrices")

    def shards(name):
        if not (folder / name).exists():
            planted = ["--kind", "planted", "--spectrum", "geometric:0.5", "--shards", 3]
            dsvd("generate", *planted, *shapes[name].split(), "--out", folder / name)
        return folder / name

    return shards


@pytest.fixture
def svd(dsvd, root, matrices, tmp_path):
    """Runs svd with k = 4 into tmp_path/result. The finished process gains the `summary`, if there is one."""

    def run(matrix, *options, on, ranks=1, expect=0, env=None):
        if ranks > on.count:
            pytest.skip(f"this machine has fewer than {ranks} GPUs")
        launcher = [root / "bin/dsvd-ranks", "--fork", ranks, "--"] if ranks > 1 else []
        out = tmp_path / "result"
        arguments = ["svd", matrices(matrix), "--k", 4, "--formats", "npy", "--out", out, *options]
        done = dsvd(*arguments, env={**on.env, **(env or {})}, cwd=tmp_path, launcher=launcher, expect=expect)
        assert "\tat " not in done.stderr
        assert expect != 0 or "violation" not in done.stderr
        assert not list(tmp_path.glob(".dsvd-nccl-*"))
        done.summary = json.loads((out / "summary.json").read_text()) if out.exists() else None
        return done

    return run
