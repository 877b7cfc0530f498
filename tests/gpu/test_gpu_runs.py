"""Whole runs, on real GPUs where there are some."""

import json
import os
import shutil
import subprocess
import sys

import pytest

PLANTED = [1, 0.5, 0.25, 0.125]
MB = 1 << 20


@pytest.mark.parametrize(
    ("matrix", "ranks", "budget"), [("dense", 1, 24), ("sparse", 1, 200), ("sparse", 2, 20), ("dense", 4, 12)]
)
def test_a_run_is_right_and_keeps_to_its_plan(svd, dsvd, gpus, matrices, tmp_path, matrix, ranks, budget):
    options = ["--device", "gpu", "--device-memory", f"{budget}MB", "--memory", "1GB"]
    summary = svd(matrix, *options, on=gpus, ranks=ranks).summary
    assert (summary["device"], summary["test_double"], summary["ranks"]) == ("gpu", gpus.simulated, ranks)
    assert summary["singular_values"] == pytest.approx(PLANTED, rel=summary["tol"])
    dsvd("validate", matrices(matrix), tmp_path / "result")

    plan, peak = summary["plan"], summary["peak_memory_bytes"]
    assert (plan["resident_bytes"] < plan["matrix_bytes"]) == (budget < 200)
    assert peak["device"] <= budget * MB
    assert peak["device"] == pytest.approx(plan["device_bytes"], rel=0.1)
    assert peak["host"] <= 1024 * MB


def test_auto_takes_the_gpu_and_the_report_names_a_double(svd, dsvd, gpus, tmp_path):
    done = svd("small", on=gpus)
    assert f"using the GPU: {done.summary['device_name']}" in done.stderr
    dsvd("report", tmp_path / "result", "--out", tmp_path / "report.html")
    assert ("test double" in (tmp_path / "report.html").read_text()) == gpus.simulated


@pytest.mark.parametrize("method", ["lanczos", "gram"])
def test_tensor_cores_do_not_weaken_the_proof(svd, dsvd, gpus, matrices, tmp_path, method):
    done = svd("dense", "--device", "gpu", "--tf32", "--method", method, on=gpus)
    assert done.summary["converged"]
    dsvd("validate", matrices("dense"), tmp_path / "result")


@pytest.mark.parametrize(
    "options",
    [
        "cells.h5ad --normalize total --log1p --keep-columns highly_variable --center --scale --clip 3 --k 3",
        "cohort.bed --genotypes --variance 0.1",
    ],
)
def test_raw_data_passes_the_independent_check(dsvd, gpus, root, tmp_path, options):
    done = dsvd("run", *options.split(), "--device", "gpu", "--out", tmp_path, cwd=root / "test-data", env=gpus.env)
    assert "using the GPU" in done.stderr and "the result passed" in done.stderr


def test_cuda_13_alone_serves_without_jcublas(svd, double, root, tmp_path):
    log = tmp_path / "classes.log"
    env = {"LD_LIBRARY_PATH": str(root / ".build/cuda-double/13"), "DSVD_JAVA_OPTS": f"-Xlog:class+load:file={log}"}
    done = svd("sparse", "--device", "gpu", on=double, env=env)
    assert "with CUDA 13" in done.stderr
    assert done.summary["singular_values"] == pytest.approx(PLANTED, rel=done.summary["tol"])
    assert "jcuda.driver.JCudaDriver " in log.read_text() and "jcuda.jcublas.JCublas2 " not in log.read_text()


def test_the_python_package_finds_the_libraries_of_its_gpu_extra(double, root, matrices, tmp_path):
    built = root / ".build/cuda-double"
    places = {
        "driver": "libcuda.so.1",
        "nvidia/cublas/lib": "libcublas.so.12",
        "nvidia/cusparse/lib": "libcusparse.so.12",
    }
    for place, library in places.items():
        (tmp_path / place).mkdir(parents=True)
        (tmp_path / place / library).symlink_to(built / library)
    env = {**os.environ, "LD_LIBRARY_PATH": str(tmp_path / "driver"), "PYTHONPATH": f"{root / 'python'}:{tmp_path}"}
    svd = ["svd", matrices("small"), "--k", "2", "--device", "gpu", "--out", tmp_path / "result"]
    done = subprocess.run([sys.executable, "-m", "dsvd", *svd], env=env, capture_output=True, text=True)
    assert done.returncode == 0 and "test double with CUDA 12" in done.stderr, done.stderr


def test_the_benchmark_takes_no_figure_from_the_double(dsvd, double, root):
    page = (root / "docs/performance.md").read_text()
    command = [sys.executable, "-m", "bench.gpu", "tiny", "--record"]
    done = subprocess.run(command, cwd=root, env=os.environ | double.env, capture_output=True, text=True)
    assert done.returncode == 1 and "test double" in done.stderr, done.stderr
    assert done.stdout == "" and (root / "docs/performance.md").read_text() == page


def test_the_ptx_is_that_of_its_source(root, tmp_path):
    if not shutil.which("clang-14"):
        pytest.skip("clang-14 is not installed: see tests/gpu/apt.txt")
    subprocess.run([root / "java/cuda/src/main/c/build", tmp_path / "ptx"], check=True)
    assert (tmp_path / "ptx").read_text() == (root / "java/cuda/src/main/resources/dsvd/cuda/widen.ptx").read_text()


def test_a_wide_sparse_gram_sum_is_solved_by_lanczos_on_the_device(dsvd, gpus, tmp_path):
    planted = ["--kind", "planted", "--spectrum", "geometric:0.8", "--rows", 1500, "--cols", 1100, "--density", 0.01]
    dsvd("generate", *planted, "--out", "a", cwd=tmp_path)
    options = ["--k", 4, "--method", "gram", "--device", "gpu", "--out", "result"]
    done = dsvd("run", "a", *options, cwd=tmp_path, env=gpus.env)
    summary = json.loads((tmp_path / "result/summary.json").read_text())
    assert "violation" not in done.stderr
    assert summary["singular_values"] == pytest.approx([1, 0.8, 0.64, 0.512], rel=1e-8)
    # The sum, the identity, and the square that Lanczos multiplies by.
    assert 3 * 8 * 1100**2 < summary["peak_memory_bytes"]["device"] <= summary["plan"]["device_bytes"]
