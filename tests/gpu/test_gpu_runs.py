"""Whole runs, on real GPUs where there are some."""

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


def test_tensor_cores_do_not_weaken_the_proof(svd, dsvd, gpus, matrices, tmp_path):
    done = svd("dense", "--device", "gpu", "--tf32", "--method", "lanczos", on=gpus)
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
