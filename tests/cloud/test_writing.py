"""Results and checkpoints in a bucket."""

import io
import os
import subprocess
import time

import numpy as np
from nextflow import DATA, DENSE_VALUES, Nextflow


def test_a_result_comes_in_parts_with_its_summary_last_and_serves_the_other_commands(cloud, bucket, proxy, tmp_path):
    a = np.random.default_rng(1).standard_normal((300_000, 12))
    np.save(tmp_path / "a.npy", a)
    cloud("svd", "a.npy", "--k", 10, "--formats", "npy", "--out", "s3://data/result")
    puts = [request.path for request in proxy.requests if request.method == "PUT"]
    assert puts[-1].endswith("/summary.json") and sum("U.npy?" in path for path in puts) == 2
    u, s, v = (np.load(io.BytesIO(bucket.read(f"result/{name}.npy"))) for name in "USV")
    np.testing.assert_allclose(u * s, a @ v, atol=1e-8)

    cloud("validate", "a.npy", "s3://data/result")
    cloud("report", "s3://data/result", "--out", "s3://data/result/report.html")
    cloud("project", "s3://data/result", "a.npy", "--formats", "npy", "--out", "s3://data/result/scores")
    assert bucket.json("result/validation.json")["passed"]
    assert {"report.html", "scores/scores.npy"} <= bucket.keys("result")


def test_a_broken_upload_leaves_no_summary_and_the_next_run_replaces_only_its_own_files(cloud, bucket, proxy):
    bucket.put(DATA / "digits.csv", "again/notes.csv")
    svd = ["svd", DATA / "dense.npy", "--k", 2, "--out", "s3://data/again"]
    cloud(*svd, "--formats", "csv")
    proxy.fault = lambda request: 500 if request.method == "PUT" and request.path.endswith("V.npy") else None
    cloud(*svd, env={"AWS_MAX_ATTEMPTS": "2"}, expect=75)
    assert "summary.json" not in bucket.keys("again")
    proxy.fault = lambda _: None
    cloud(*svd, "--formats", "npy")
    assert bucket.keys("again") == {"U.npy", "S.npy", "V.npy", "summary.json", "notes.csv"}

    bucket.put(DATA / "dense.npy", "foreign/V.npy")
    assert "is not part of an earlier output" in cloud(*svd[:-1], "s3://data/foreign", expect=2).stderr


def test_a_killed_solve_resumes_from_the_bucket_in_another_folder(root, cloud, bucket, proxy, tmp_path):
    cloud("generate", "--kind", "sparse", "--rows", 6000, "--cols", 4000, "--density", 0.004, "--out", "s3://data/flat")
    svd = ["svd", "s3://data/flat", "--k", "8", "--checkpoint", "s3://data/saved", "--out", "s3://data/resumed"]
    (tmp_path / "spot").mkdir()
    command = [root / "bin/dsvd", *svd, "--checkpoint-every", "0"]
    with subprocess.Popen(command, cwd=tmp_path / "spot", env=os.environ | proxy.environment) as solve:
        while solve.poll() is None and not any(key.endswith(".checkpoint") for key in bucket.keys("saved")):
            time.sleep(0.02)
        solve.kill()
    assert not bucket.keys("resumed")
    cloud("run", *svd[1:])
    assert bucket.json("resumed/summary.json")["resumed_from_pass"] > 0
    assert not bucket.keys("saved")


def test_the_pipeline_stages_nothing_of_a_bucket_that_its_tasks_read(bucket, proxy, tmp_path):
    url = bucket.put(DATA / "dense.npy", "pipeline/dense.npy")
    options = ["--bucket_access", "direct", "--checkpoint", "s3://data/pipeline/saved", "--checkpoint_every", 0]
    run = Nextflow(tmp_path, proxy.environment)("--input", url, "--project", url, "--k", 3, *options)
    run.checked_summary(DENSE_VALUES)
    assert (run.outdir / "projection/scores.npy").exists() and not list(tmp_path.rglob("dense.npy"))
    assert any(request.method == "PUT" and request.path.endswith(".checkpoint") for request in proxy.requests)
