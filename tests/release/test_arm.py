"""The archive and the wheel for Linux on aarch64, as x86-64 builds them."""

import io
import json
import os
import re
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from nextflow import DATA, DENSE_VALUES

AARCH64 = 183
# These hold a library for each of many systems.
PORTABLE = {"jlibdeflate.jar", "lz4-java.jar", "zstd-jni.jar"}


@pytest.fixture(scope="module")
def release(arm_java, archive):
    if not (arm_java and shutil.which("qemu-aarch64")):
        pytest.skip("needs x86-64 and the packages of tests/release/apt.txt")
    return archive.parent


def processors(name, content):
    """Of the programs and libraries in a file."""
    if name.endswith(".jar"):
        with zipfile.ZipFile(io.BytesIO(content)) as jar:
            return {found for entry in jar.namelist() if ".so" in entry for found in processors(entry, jar.read(entry))}
    return {content[18]} if content.startswith(b"\x7fELF") else set()


def check_native_code(files):
    native = {Path(name).name: found for name, content in files if (found := processors(name, content))}
    assert {"dsvd-kernels.jar", "libopenblas.so.0", *PORTABLE} <= set(native)
    for name, found in native.items():
        assert AARCH64 in found if name in PORTABLE else found == {AARCH64}, name


def test_the_archive_holds_native_code_for_arm_alone(release):
    with tarfile.open(*release.glob("*-linux-aarch64.tar.gz")) as archive:
        files = (file for file in archive if file.isfile() and "/java/" in file.name)
        check_native_code((file.name, archive.extractfile(file).read()) for file in files)


def test_the_wheel_does_too_and_solves_under_qemu(release, tmp_path):
    (wheel,) = release.glob("*_aarch64.whl")
    assert re.fullmatch(r"dsvd-[\d.]+-py3-none-manylinux_2_28_aarch64\.whl", wheel.name)
    assert wheel.stat().st_size < 100_000_000
    with zipfile.ZipFile(wheel) as content:
        check_native_code((name, content.read(name)) for name in content.namelist())
        content.extractall(tmp_path)
        assert content.getinfo("dsvd/_bundle/runtime/bin/java").external_attr >> 16 & 0o111
    bundle = tmp_path / "dsvd" / "_bundle"
    (bundle / "runtime" / "bin" / "java").chmod(0o755)
    emulator = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", "/usr/aarch64-linux-gnu"]
    java = [bundle / "runtime/bin/java", f"@{bundle}/jvm.options", "-XX:TieredStopAtLevel=1", "-cp", f"{bundle}/lib/*"]
    solve = ["dsvd.steps.svd.SvdStep", "svd", DATA / "dense.npy", "--k", "3", "--formats", "npy", "--out", "result"]
    subprocess.run([*emulator, *java, *solve], cwd=tmp_path, check=True)
    np.testing.assert_allclose(np.load(tmp_path / "result" / "S.npy"), DENSE_VALUES[:3], rtol=1e-4)
    assert "neon" in json.loads((tmp_path / "result" / "summary.json").read_text())["device_name"]


def test_a_java_for_another_processor_is_refused(root, release, tmp_path):
    words = [root / "bin" / "release", "--arm", os.environ["JAVA_HOME"], tmp_path]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 2 and "holds no Java 25 for Linux on aarch64" in done.stderr
