"""The svd and plan commands as processes: exit codes, the result folder, budgets and hard shapes."""

import json
import re
import resource
import subprocess

import numpy as np
import pytest

MB = 1 << 20


def summary(result):
    return json.loads((result / "summary.json").read_text())


@pytest.fixture(scope="module")
def shards(dsvd, tmp_path_factory):
    folder = tmp_path_factory.mktemp("svd") / "shards"
    dsvd("generate", "--kind", "planted", "--rows", 3000, "--cols", 500, "--density", 0.05, "--out", folder)
    return folder


def test_the_summary_has_the_promised_keys_and_its_command_gives_the_same_bits(dsvd, tmp_path):
    a = np.random.default_rng(1).standard_normal((60, 10))
    np.save(tmp_path / "my matrix.npy", a)
    dsvd("svd", "my matrix.npy", "--k", "all", "--center", "--out", "result", cwd=tmp_path)
    found = summary(tmp_path / "result")
    promised = """format_version rows cols nnz k singular_values residuals converged method precision device ranks
        batches streams passes bytes_read resumed_from_pass explained_variance_ratio seconds peak_memory_bytes version
        options seed input_checksum"""
    assert set(promised.split()) <= set(found)
    centred = np.linalg.svd(a - a.mean(axis=0), compute_uv=False)
    np.testing.assert_allclose(found["singular_values"], centred, rtol=1e-12)
    np.testing.assert_allclose(found["explained_variance"], centred**2 / 59, rtol=1e-12)
    assert sum(found["explained_variance_ratio"]) == pytest.approx(1, abs=1e-12)
    assert sorted(path.name for path in (tmp_path / "result").iterdir()) == sorted([*found["files"], "summary.json"])
    first = (tmp_path / "result" / "U.npy").read_bytes()
    dsvd(*found["command"], cwd=tmp_path)
    assert (tmp_path / "result" / "U.npy").read_bytes() == first
    assert sorted(path.name for path in tmp_path.iterdir()) == ["my matrix.npy", "result"]


def test_a_run_out_of_passes_exits_3_and_the_next_goes_on_from_its_checkpoint(dsvd, shards, tmp_path):
    result, saved = tmp_path / "result", tmp_path / "saved"
    command = (
        "svd",
        shards,
        "--k",
        10,
        "--method",
        "lanczos",
        "--out",
        result,
        "--checkpoint",
        saved,
        "--checkpoint-every",
        0,
    )
    done = dsvd(*command, "--max-passes", 5, expect=3)
    assert "has not converged" in done.stderr
    assert (summary(result)["converged"], summary(result)["passes"]) == (False, 5)
    dsvd(*command)
    assert summary(result)["converged"]
    assert summary(result)["resumed_from_pass"] == 3
    assert list(saved.iterdir()) == []


@pytest.mark.parametrize("method", ["randomized", "power", "lanczos"])
def test_a_run_by_its_own_rule_exits_0_with_a_warning_and_true_figures(dsvd, shards, tmp_path, method):
    done = dsvd("svd", shards, "--k", 6, "--method", method, "--iterations", 2, "--out", tmp_path / "result")
    assert "warning: The result has not converged" in done.stderr
    assert not summary(tmp_path / "result")["converged"]
    dsvd("validate", shards, tmp_path / "result")


def test_a_hopeless_budget_names_the_least_that_works(dsvd, shards, tmp_path):
    command = ("svd", shards, "--k", 10, "--out", tmp_path / "result", "--memory")
    least = re.search(r"least that works is --memory (\S+)\.", dsvd(*command, "64MB", expect=4).stderr)[1]
    dsvd(*command, least)
    assert summary(tmp_path / "result")["peak_memory_bytes"]["host"] <= int(least.removesuffix("MB")) * MB


def test_a_full_disk_leaves_the_earlier_result_and_checkpoint_whole(dsvd, root, shards, tmp_path):
    result, saved = tmp_path / "result", tmp_path / "saved"
    command = ["svd", shards, "--k", "10", "--method", "lanczos", "--out", result, "--checkpoint", saved]
    dsvd(*command, "--checkpoint-every", 0, "--max-passes", 4, expect=3)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    for interval in ("0", "1000"):
        done = subprocess.run(
            [root / "bin" / "dsvd", *command, "--checkpoint-every", interval],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
            capture_output=True,
            text=True,
        )
        assert (done.returncode, "the disk is full" in done.stderr) == (4, True), done.stderr
        assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("method", ["auto", "lanczos"])
def test_three_entries_in_a_matrix_past_two_to_the_31(dsvd, tmp_path, method):
    file = tmp_path / "a.mtx"
    file.write_text("%%MatrixMarket matrix coordinate real general\n70000 70000 3\n1 1 1\n35000 2 2\n70000 70000 3\n")
    dsvd("svd", file, "--k", 3, "--method", method, "--out", tmp_path / "result")
    np.testing.assert_allclose(np.load(tmp_path / "result" / "S.npy"), [3, 2, 1], rtol=1e-12)
    assert np.load(tmp_path / "result" / "V.npy")[-1, 0] == pytest.approx(1)


def test_fifty_rows_of_four_million_keep_to_a_budget_far_under_their_size(dsvd, tmp_path):
    shards, result = tmp_path / "shards", tmp_path / "result"
    dsvd("generate", "--kind", "planted", "--rows", 50, "--cols", 4_000_000, "--precision", "float32", "--out", shards)
    dsvd("svd", shards, "--k", 10, "--memory", "200MB", "--formats", "npy", "--out", result)
    assert summary(result)["peak_memory_bytes"]["host"] <= 200 * MB
    np.testing.assert_allclose(summary(result)["singular_values"], np.arange(1, 11) ** -0.5, rtol=1e-4)
    assert np.load(result / "V.npy", mmap_mode="r").shape == (4_000_000, 10)


def test_plan_foretells_the_plan_of_a_run(dsvd, tmp_path):
    shape, options = ("--rows", 20_000, "--cols", 2000), ("--k", 8, "--memory", "256MB")
    foretold = json.loads(dsvd("plan", *shape, *options, "--json").stdout)
    dsvd("generate", "--kind", "planted", *shape, "--out", tmp_path / "shards")
    dsvd("svd", tmp_path / "shards", *options, "--formats", "npy", "--out", tmp_path / "result")
    made = summary(tmp_path / "result")["plan"]
    assert (foretold["degree"], foretold["method"], foretold["block"]) == (2, made["method"], made["block"])
    for key in ("host_bytes", "matrix_bytes", "bytes_read_per_pass"):
        assert foretold[key] == pytest.approx(made[key], rel=0.05)


def test_plan_covers_gpus_ranks_and_refusals(dsvd):
    paper = ("plan", "--rows", 8_388_608, "--cols", 32_768, "--precision", "float32", "--k", 32, "--ranks", 128)
    degrees = [
        json.loads(dsvd(*paper, "--memory", host, "--device-memory", device, "--json").stdout)["degree"]
        for host, device in (("64GB", "40GB"), ("64GB", "4GB"), ("2GB", "4GB"))
    ]
    assert degrees == [0, 1, 2]
    assert re.search(r"exchanged per pass +[1-9].*\n.*a projection", dsvd(*paper, "--memory", "4GB").stdout)
    assert "least that works is --device-memory" in dsvd(*paper, "--device-memory", "1MB", expect=4).stderr
