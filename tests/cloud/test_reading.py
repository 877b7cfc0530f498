"""A URL gives the result of the same file on a disk, and its bytes cross the network once."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray
import zarr
from nextflow import DATA

from bench import s3


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture(scope="module")
def large(bucket, tmp_path_factory):
    file = tmp_path_factory.mktemp("large") / "large.npy"
    np.save(file, np.random.default_rng(1).standard_normal((50_000, 500), np.float32) / np.arange(1, 501, dtype="f4"))
    bucket.put(file, "large.npy")
    return file


@pytest.fixture(scope="module")
def samples(dsvd, bucket, tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    a = np.load(DATA / "dense.npy")
    (folder / "parts").mkdir()
    for part, rows in enumerate(np.array_split(a, 11)):
        pd.DataFrame(rows).add_prefix("c").to_parquet(folder / f"parts/part {part}.parquet")
    xarray.Dataset({"a": (("time", "x"), a)}).to_zarr(
        folder / "a.zarr", encoding={"a": {"chunks": (16, 25)}}, consolidated=False
    )
    np.savez_compressed(folder / "a.npz", a=a)
    dsvd("partition", DATA / "sparse.mtx", "--shards", 3, "--out", folder / "shards")
    for name in ("samples", "years", "digits.csv", "cohort.bed", "cohort.bim", "cohort.fam"):
        (folder / name).symlink_to(DATA / name)
    for entry in folder.iterdir():
        for name in ("data", "open"):
            bucket.put(entry.resolve(), f"samples/{entry.name}", name)
    return folder


@pytest.mark.parametrize(
    ("web", "command"),
    [
        (False, "shards"),
        (False, "parts"),
        (False, "a.zarr"),
        (False, "a.npz"),
        (False, "samples/*.h5ad --join inner --log1p"),
        (False, "years --missing drop-columns --center"),
        (True, "cohort.bed --genotypes"),
        (True, "digits.csv --center"),
        (True, "shards"),
        (True, "a.zarr --dataset a"),
    ],
)
def test_every_kind_of_input_is_the_matrix_of_its_local_twin(cloud, proxy, samples, tmp_path, web, command):
    name, *options = command.split()
    cloud(
        "svd",
        f"{proxy.url}/open/samples/{name}" if web else f"s3://data/samples/{name}",
        *options,
        "--k",
        2,
        "--out",
        "r",
    )
    cloud("validate", samples / name, "r")


def test_many_passes_fetch_a_file_once_and_keep_to_the_budget(cloud, proxy, large, tmp_path):
    cloud("run", "s3://data/large.npy", "--k", 3, "--method", "lanczos", "--memory", "280MB", "--out", "r")
    found = summary(tmp_path / "r")
    assert found["plan"]["bytes_read_per_pass"] > 0 and found["passes"] > 2
    assert proxy.fetched("large.npy") == large.stat().st_size
    assert found["peak_memory_bytes"]["host"] <= 280 << 20


def test_a_rank_fetches_only_its_share(cloud, proxy, large):
    launcher = ["env", "UCX_TLS=self,sm", "HYDRA_IFACE=lo", "mpirun.mpich", "-n", "3"]
    cloud("run", "s3://data/large.npy", "--k", 3, "--out", "s3://data/of-ranks", launcher=launcher)
    assert 1 <= proxy.fetched("large.npy") / large.stat().st_size <= 1.1


def test_a_listing_of_several_pages_is_read_to_its_end(cloud, bucket, proxy, tmp_path):
    a = np.random.default_rng(1).standard_normal((1010, 3))
    zarr.create_array(tmp_path / "many.zarr", data=a, chunks=(1, 3), zarr_format=2)
    cloud("svd", bucket.put(tmp_path / "many.zarr", "many.zarr"), "--k", 3, "--out", "r")
    np.testing.assert_allclose(np.load(tmp_path / "r/S.npy"), np.linalg.svd(a, compute_uv=False))
    assert any("continuation-token" in request.path for request in proxy.requests)


def test_a_public_bucket_needs_no_keys_and_a_profile_gives_them(cloud, samples, tmp_path):
    none = {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}
    cloud("partition", "s3://open/samples/a.npz", "--out", "open", env=none)
    refusal = cloud("partition", "s3://data/samples/a.npz", "--out", "closed", env=none, expect=2).stderr
    assert "s3://data/samples/a.npz: access is refused" in refusal
    (tmp_path / "keys").write_text("[lab]\naws_access_key_id = tester\naws_secret_access_key = not-a-real-secret\n")
    profile = none | {"AWS_PROFILE": "lab", "AWS_SHARED_CREDENTIALS_FILE": "keys"}
    cloud("partition", "s3://data/samples/a.npz", "--out", "closed", env=profile)


def test_a_signed_url_works_and_its_signature_is_written_nowhere(cloud, proxy, large, bucket, tmp_path):
    bucket.put(DATA / "dense.npy", "signed.npy")
    url = s3.client(proxy.server_port).generate_presigned_url("get_object", {"Bucket": "data", "Key": "signed.npy"})
    said = [
        cloud("run", url, "--k", 2, "--out", "r").stderr,
        cloud("svd", url.replace("signed", "other", 1), "--k", 2, "--out", "r", expect=2).stderr,
        cloud("svd", url, "--k", url, "--out", "r", expect=2).stderr,
        cloud("svd", url, "--k", 2, "--keep-rows", url, "--out", "r", expect=2).stderr,
    ]
    assert "other.npy: access is refused" in said[1]
    written = [file.read_bytes().decode("latin-1") for file in (tmp_path / "r").iterdir()]
    assert not any("X-Amz" in text or url[-20:] in text for text in said + written)


def test_python_takes_a_url(root, proxy, samples, tmp_path):
    script = "import dsvd; r = dsvd.svd('s3://data/samples/a.npz', 2, checkpoint='s3://data/py'); print(r.S[1])"
    script += "; assert r.validate()"
    env = os.environ | proxy.environment | {"PYTHONPATH": str(root / "python")}
    assert float(subprocess.check_output([sys.executable, "-c", script], env=env, cwd=tmp_path)) == pytest.approx(0.5)
    assert any(request.method == "PUT" and "/py/" in request.path for request in proxy.requests)


@pytest.mark.parametrize("name", ["field.zarr", "field.nc"])
def test_a_selection_fetches_only_its_chunks(cloud, bucket, proxy, tmp_path, name):
    values = np.random.default_rng(1).standard_normal((400, 120, 240), np.float32)
    axes = {"time": pd.date_range("2000", periods=400), "lat": np.arange(120) - 60.0, "lon": np.arange(240.0)}
    field = xarray.DataArray(values, axes, name="a")
    if name.endswith("zarr"):
        field.to_zarr(tmp_path / name, encoding={"a": {"chunks": (100, 60, 60)}}, consolidated=False)
    else:
        field.to_netcdf(tmp_path / name, encoding={"a": {"chunksizes": (100, 60, 60)}})
    select = "time=2000-01:2000-06,lat=-50:-10,lon=70:170"
    cloud("run", bucket.put(tmp_path / name, name), "--select", select, "--k", 2, "--out", "r")
    truth = np.linalg.svd(values[:182, 10:51, 70:171].reshape(182, -1), compute_uv=False)
    np.testing.assert_allclose(np.load(tmp_path / "r/S.npy"), truth[:2], rtol=1e-4)
    # It touches 4 of the 32 chunks. The rest is metadata, and what shares a block with those.
    assert proxy.fetched(name) < 5 / 32 * values.nbytes
