"""One S3 server for the suite, and a proxy of its own for each test."""

import json
from pathlib import Path

import pytest

from bench import s3


@pytest.fixture(scope="session")
def port(tmp_path_factory):
    if not s3.WEED.exists():
        pytest.skip("SeaweedFS is not installed: see tests/cloud/conda.txt")
    with s3.server(tmp_path_factory.mktemp("s3")) as port:
        yield port


class Bucket:
    def __init__(self, port):
        self.s3 = s3.client(port)

    def put(self, source, key, bucket="data"):
        """Uploads a file or a folder, and gives its URL."""
        source = Path(source)
        for file in [source] if source.is_file() else filter(Path.is_file, source.rglob("*")):
            name = key if file == source else f"{key}/{file.relative_to(source)}"
            self.s3.put_object(Bucket=bucket, Key=name, Body=file.read_bytes())
        return f"s3://{bucket}/{key}"

    def keys(self, prefix):
        found = self.s3.list_objects_v2(Bucket="data", Prefix=f"{prefix}/").get("Contents", [])
        return {entry["Key"].removeprefix(f"{prefix}/") for entry in found}

    def read(self, key):
        return self.s3.get_object(Bucket="data", Key=key)["Body"].read()

    def json(self, key):
        return json.loads(self.read(key))


@pytest.fixture(scope="session")
def bucket(port):
    return Bucket(port)


@pytest.fixture
def proxy(port):
    with s3.Proxy(port) as proxy:
        yield proxy


@pytest.fixture
def cloud(dsvd, proxy, tmp_path):
    """Runs dsvd in tmp_path, through the proxy. It must leave no file of its own behind, and name no secret."""

    def run(*arguments, env=None, **options):
        done = dsvd(*arguments, env=proxy.environment | {"TMPDIR": ""} | (env or {}), cwd=tmp_path, **options)
        assert not list(tmp_path.glob(".dsvd-*"))
        assert s3.SECRET not in done.stderr and "\tat " not in done.stderr
        return done

    return run
