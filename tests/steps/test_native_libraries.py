"""The native code that comes with dsvd runs on RHEL 8, and a site can put its own BLAS in its place."""

import platform
import re
import shutil
import zipfile

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="needs Linux x86-64"
)

RHEL_8 = {b"GLIBC": (2, 28), b"GLIBCXX": (3, 4, 25)}
# JCuda's jar also holds a compiler, which dsvd never loads.
UNUSED = "JNvPTXCompiler"


def libraries(root):
    for file in root.glob("java/steps/*/target/lib/native/*"):
        yield file.name, file.read_bytes()
    for jar in {file.name: file for file in root.glob("java/steps/*/target/lib/*.jar")}.values():
        with zipfile.ZipFile(jar) as archive:
            for name in archive.namelist():
                if re.search(r"linux.*(amd64|x86_64).*\.so", name) and UNUSED not in name:
                    yield name, archive.read(name)


@pytest.mark.usefixtures("dsvd")
def test_no_library_needs_more_than_rhel_8_has(root):
    names = []
    for name, content in libraries(root):
        names.append(name)
        for family, version in set(re.findall(rb"GLIBC(X*)_([\d.]+)\0", content)):
            assert tuple(map(int, version.split(b"."))) <= RHEL_8[b"GLIBC" + family], name
    assert all(word in " ".join(names) for word in ("openblas", "gfortran", "JCudaDriver", "zstd", "deflate"))
    assert "libgcc_s.so.1" not in names


def test_a_library_of_the_site_is_used_and_a_bad_one_is_refused_before_any_work(dsvd, root, tmp_path):
    own = shutil.copytree(root / "java/steps/svd/target/lib/native", tmp_path / "own")
    env = {"DSVD_BLAS_LIBRARY": str(own / "libopenblas.so.0"), "LD_LIBRARY_PATH": str(own)}
    options = ["--k", 2, "--device", "cpu", "--out", tmp_path / "result"]
    dsvd("svd", root / "test-data/sparse.mtx", *options, env=env)
    (own / "libgfortran.so.5").write_bytes(b"")
    assert "libgfortran.so.5: file too short" in dsvd("svd", "absent.mtx", *options, env=env, expect=4).stderr


def test_gzipped_chunks_are_read_where_libdeflate_does_not_load(dsvd, tmp_path):
    a = np.random.default_rng(1).standard_normal((300, 20))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("a", data=a, chunks=(64, 20), compression="gzip")
    env = {"DSVD_JAVA_OPTS": f"-Djlibdeflate.library.path={tmp_path}"}
    dsvd("svd", tmp_path / "a.h5", "--k", 2, "--out", tmp_path / "result", env=env)
    np.testing.assert_allclose(np.load(tmp_path / "result/S.npy"), np.linalg.svd(a, compute_uv=False)[:2])
