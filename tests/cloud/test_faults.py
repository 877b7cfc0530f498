"""Faults of the network are tried again. Those of the object end the run with their cause."""

import itertools
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from nextflow import DATA

MATRIX = np.random.default_rng(1).standard_normal((6000, 100))


@pytest.fixture
def url(bucket, proxy, tmp_path, request):
    np.save(tmp_path / "a.npy", MATRIX)
    bucket.put(tmp_path / "a.npy", "faults/a.npy", "open")
    return f"{proxy.url}/open/faults/a.npy" if request.param == "web" else "s3://open/faults/a.npy"


both_ways = pytest.mark.parametrize("url", ["s3", "web"], indirect=True)


@both_ways
def test_throttling_and_broken_connections_change_nothing(cloud, proxy, bucket, url):
    faults = itertools.cycle([503, None, "cut", None, "drop", None, 429, None, 500, None])
    proxy.fault = lambda request: fault if (fault := next(faults)) != "cut" or request.range else None
    cloud("svd", url, "--k", 2, "--formats", "npy", "--out", "s3://data/despite")
    truth = np.linalg.svd(MATRIX, compute_uv=False)[:2]
    assert bucket.json("despite/summary.json")["singular_values"] == pytest.approx(truth)


def test_a_server_that_stays_down_is_exit_75_even_inside_a_library(cloud, proxy, bucket):
    url = bucket.put(DATA / "cells.h5ad", "cells.h5ad")
    proxy.fault = lambda request: 503 if request.range else None
    done = cloud("svd", url, "--k", 2, "--out", "r", env={"AWS_MAX_ATTEMPTS": "3"}, expect=75)
    assert f"{url}: 3 attempts failed, the last with: HTTP 503" in done.stderr
    assert sum(bool(request.range) for request in proxy.requests) == 3


@both_ways
def test_an_object_that_is_replaced_during_the_run_is_exit_2(cloud, proxy, bucket, tmp_path, url):
    np.save(tmp_path / "b.npy", -MATRIX)

    def replace(request):
        if request.range and not request.range.startswith("bytes=0-"):
            bucket.put(tmp_path / "b.npy", "faults/a.npy", "open")

    proxy.fault = replace
    assert f"{url}: the object changed" in cloud("svd", url, "--k", 2, "--out", "r", expect=2).stderr
    assert not (tmp_path / "r").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("s3://data/absent.npy --out r", "s3://data/absent.npy: no such file"),
        ("s3://data/absent/*.npy --out r", "none that matches"),
        ("gs://data/a.npy --out r", "AWS_ENDPOINT_URL"),
        (f"{DATA}/dense.npy --out http://127.0.0.1:PORT/open/r", "cannot be written to"),
    ],
)
def test_what_cannot_work_is_exit_2_with_the_url_and_the_cause(cloud, proxy, words, message):
    assert message in cloud("svd", *words.replace("PORT", str(proxy.server_port)).split(), "--k", 1, expect=2).stderr


def test_a_server_without_ranges_sends_the_file_whole(cloud, tmp_path):
    np.save(tmp_path / "a.npy", MATRIX)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        cloud("svd", f"http://127.0.0.1:{http.server_port}/a.npy", "--k", 2, "--out", "r")
        http.shutdown()
    cloud("validate", "a.npy", "r")
