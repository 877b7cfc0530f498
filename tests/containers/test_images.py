"""What containers/build makes."""

import filecmp
import json
import re
import socket
import subprocess
import tarfile
import time
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from nextflow import DATA, DENSE_VALUES, ROOT

VERSION = re.search(r"^    version = '(.*)'", (ROOT / "nextflow.config").read_text(), re.MULTILINE)[1]
BUILD = ROOT / "containers" / "build"


def inside(podman, step, *command, options=()):
    words = ["podman", "run", "--rm", *options, f"localhost/dsvd-{step}:{VERSION}", *command]
    return subprocess.check_output(words, env=podman, text=True)


def layers(archive):
    with tarfile.open(archive) as image:
        return json.load(image.extractfile("manifest.json"))[0]["Layers"]


@pytest.mark.parametrize("step", ["prepare", "svd", "validate", "report"])
def test_an_image_holds_the_jars_of_its_own_step_alone(podman, step):
    held = {
        Path(line) for line in inside(podman, step, "find", "/opt/dsvd", "-type", "f", "-name", "*.jar").splitlines()
    }
    target = ROOT / "java" / "steps" / step / "target"
    assert held == {
        "/opt/dsvd" / jar.relative_to(ROOT) for jar in [target / f"dsvd-{step}.jar", *target.glob("lib/*.jar")]
    }
    assert not {jar.name for jar in held} & {
        f"dsvd-{other}.jar" for other in {"prepare", "svd", "validate", "report"} - {step}
    }


def test_an_image_holds_the_licences_of_its_own_libraries(podman):
    def texts(step):
        return set(inside(podman, step, "find", "/opt/dsvd/licences", "-type", "f", "-printf", "%P\\n").splitlines())

    common = {"THIRD-PARTY.md", "Apache-2.0.txt"}
    solver = {"LicenseRef-NVIDIA-CUDA.txt", "native/libopenblas.so.0/OpenBLAS.BSD-3-Clause.txt"}
    assert texts("svd") & {*common, *solver, "echarts.jar/NOTICE"} == common | solver
    assert texts("report") & {*common, *solver, "echarts.jar/NOTICE"} == common | {"echarts.jar/NOTICE"}


def test_a_user_with_no_name_and_no_home_can_solve_in_a_read_only_image(podman, tmp_path):
    tmp_path.chmod(0o777)
    options = [
        "--user",
        "12345:12345",
        "--passwd=false",
        "--read-only",
        "-v",
        f"{tmp_path}:/out",
        "-v",
        f"{DATA}:/in:ro",
    ]
    inside(podman, "svd", "dsvd", "svd", "/in/dense.npy", "--k", "3", "--out", "/out/result", options=options)
    np.testing.assert_allclose(np.load(tmp_path / "result" / "S.npy"), DENSE_VALUES[:3], rtol=1e-4)
    assert (tmp_path / "result" / "U.parquet").stat().st_uid == 12345


@pytest.mark.usefixtures("podman")
def test_a_second_build_gives_the_same_bytes_and_the_gpu_image_differs_only_in_its_base_and_verbs(images, tmp_path):
    # Any other image can stand in for NVIDIA's.
    base = images / "dsvd-report.tar"
    subprocess.run([BUILD, "--out", tmp_path, "--gpu-base", f"tar://{base}", "report", "svd-gpu"], check=True)
    assert filecmp.cmp(base, tmp_path / "dsvd-report.tar", shallow=False)
    ours = layers(tmp_path / "dsvd-svd-gpu.tar")
    # Under the runtime, the libraries and the jars.
    verbs = ours.pop(-4)
    assert ours == layers(base) + layers(images / "dsvd-svd.tar")[1:]
    with tarfile.open(tmp_path / "dsvd-svd-gpu.tar") as image, tarfile.open(fileobj=image.extractfile(verbs)) as layer:
        names = {name.rsplit("/", 1)[-1] for name in layer.getnames()}
    assert {"libibverbs.so.1", "libnl-3.so.200", "libnl-route-3.so.200", "mlx5.driver", "libmlx5-rdmav34.so"} <= names


@pytest.fixture
def registry(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "version": "0.1",
        "log": {"level": "error"},
        "storage": {"filesystem": {"rootdirectory": str(tmp_path / "registry")}},
        "http": {"addr": f"127.0.0.1:{port}"},
    }
    (tmp_path / "registry.yml").write_text(json.dumps(settings))
    with subprocess.Popen(["docker-registry", "serve", tmp_path / "registry.yml"]) as server:
        for _ in range(100):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"127.0.0.1:{port}"
        server.terminate()


def test_the_same_build_pushes_to_a_registry(podman, registry, images):
    env = podman | {"MAVEN_OPTS": "-Djib.allowInsecureRegistries=true"}
    subprocess.run([BUILD, "--push", f"{registry}/lab", "--tag", "mine", "report"], env=env, check=True)
    request = urllib.request.Request(
        f"http://{registry}/v2/lab/dsvd-report/manifests/mine",
        headers={"Accept": "application/vnd.docker.distribution.manifest.v2+json"},
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        pushed = [layer["digest"].removeprefix("sha256:") + ".tar.gz" for layer in json.load(answer)["layers"]]
    assert pushed == layers(images / "dsvd-report.tar")
