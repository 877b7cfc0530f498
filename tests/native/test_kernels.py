"""The C kernels where JUnit cannot take them: under the sanitizers, and on Arm under qemu. And dsvd without them."""

import json
import os
import platform
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

STRICT = ["-Wall", "-Wextra", "-Werror"]
ON_X86 = platform.machine() == "x86_64"


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed: see tests/native/apt.txt")


def compare(root, folder, compiler, tiers, flags, launcher=()):
    kernels = root / "java/kernels/src"
    environment = os.environ | {"CC": tool(compiler), "TIERS": " ".join(tiers), "ASAN_OPTIONS": "detect_leaks=0"}
    subprocess.run([kernels / "main/c/build", folder, *STRICT, *flags], env=environment, check=True)
    (library,) = folder.glob("*/libdsvd.so")
    for tier in tiers:
        for size in (4, 8):
            sizes = [f"-DTIER={tier}", f"-DREAL_BYTES={size}", "-DREGISTER_BYTES=16"]
            driver = [kernels / "test/c/exact.c", library, "-o", folder / "exact"]
            subprocess.run([compiler, "-O1", *STRICT, *flags, *sizes, *driver], check=True)
            done = subprocess.run([*launcher, folder / "exact"], env=environment, capture_output=True, text=True)
            assert done.returncode == 0, f"{tier}, {size} bytes: {done.stdout}{done.stderr}"
            assert int(done.stdout.split()[0]) > 100_000


def test_no_tier_leaves_its_arrays_or_does_what_c_leaves_undefined(root, tmp_path):
    flags = Path("/proc/cpuinfo").read_text().split()
    widest = "avx512" if "avx512bw" in flags else "wide"
    tiers = ["sse2", *(["avx2"] if "avx2" in flags else []), widest] if ON_X86 else ["neon", "wide"]
    compare(root, tmp_path, "gcc", tiers, ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"])


def test_neon(root, tmp_path):
    emulator = [tool("qemu-aarch64"), "-L", "/usr/aarch64-linux-gnu"]
    compare(root, tmp_path, "aarch64-linux-gnu-gcc", ["neon"], [], emulator)


def test_the_library_asks_for_no_glibc_past_2_28(root, tmp_path):
    with zipfile.ZipFile(root / "java/steps/svd/target/lib/dsvd-kernels.jar") as jar:
        image = jar.read(f"dsvd/kernels/linux-{platform.machine()}/libdsvd.so")
    assert max(map(int, re.findall(rb"GLIBC_2\.(\d+)", image))) <= 28


def test_without_a_compiler_the_build_goes_on_and_dsvd_says_once_what_it_loses(root, tmp_path):
    build = [root / "java/kernels/src/main/c/build", tmp_path / "none"]
    subprocess.run(build, env=os.environ | {"CC": str(tmp_path / "absent")}, check=True)
    assert not (tmp_path / "none").exists()

    target = root / "java/steps/svd/target"
    shutil.copytree(target / "lib", tmp_path / "lib")
    jar = "lib/dsvd-kernels.jar"
    with zipfile.ZipFile(target / jar) as whole, zipfile.ZipFile(tmp_path / jar, "w") as bare:
        for name in whole.namelist():
            if not name.endswith(".so"):
                bare.writestr(name, whole.read(name))
    a = np.random.default_rng(1).standard_normal((900, 300))
    np.save(tmp_path / "a.npy", a)
    java = [
        f"{os.environ['JAVA_HOME']}/bin/java",
        f"@{root}/bin/lib/jvm.options",
        "-cp",
        f"{target}/dsvd-svd.jar:lib/*",
    ]
    words = ["dsvd.steps.svd.SvdStep", "svd", "a.npy", "--k", "3", "--center", "--out", "result"]

    done = subprocess.run([*java, *words], cwd=tmp_path, capture_output=True, text=True, check=True)

    assert done.stderr.count("The native kernels are missing") == 1
    assert "java kernels" in json.loads((tmp_path / "result/summary.json").read_text())["device_name"]
    truth = np.linalg.svd(a - a.mean(axis=0), compute_uv=False)[:3]
    np.testing.assert_allclose(np.load(tmp_path / "result/S.npy"), truth, rtol=1e-8)
