"""The wheel, in an environment of NumPy alone, with no Java and nothing on the PATH."""

import json
import platform
import re
import subprocess
import sys
import tarfile
import zipfile
from fnmatch import filter as filter_names
from fnmatch import fnmatch

import licences
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from steps.field_samples import cells


@pytest.fixture(scope="module")
def wheel(archive):
    (file,) = archive.parent.glob(f"*_{platform.machine()}.whl")
    return file


@pytest.fixture(scope="module")
def installed(wheel, root, tmp_path_factory):
    """Runs a program of the installation. Root may write in spite of the modes, so its files are compared too."""
    home = tmp_path_factory.mktemp("home")
    venv = home / "shared software"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin" / "python", "install", "-q", "--no-compile"]
    subprocess.run([*pip, "-c", root / "tests" / "requirements.txt", wheel], check=True)
    subprocess.run(["chmod", "-R", "a-w", venv], check=True)
    before = {file: file.lstat().st_mtime_ns for file in venv.rglob("*")}

    def run(program, *arguments, cwd=None, expect=0, **env):
        env = {"PATH": "", "HOME": home, "LC_ALL": "C", "PYTHONDONTWRITEBYTECODE": "1", **env}
        words = [venv / "bin" / program, *arguments]
        done = subprocess.run(words, env=env, cwd=cwd or home, capture_output=True, encoding="utf-8")
        assert done.returncode == expect, done.stderr
        return done

    yield run
    assert {file: file.lstat().st_mtime_ns for file in venv.rglob("*")} == before
    subprocess.run(["chmod", "-R", "u+w", venv], check=True)


def test_it_is_small_enough_and_has_the_full_licence_of_every_library(wheel):
    assert re.fullmatch(r"dsvd-[\d.]+-py3-none-manylinux_2_\d+_\w+\.whl", wheel.name)
    assert wheel.stat().st_size < 100_000_000
    with zipfile.ZipFile(wheel) as content:
        names = content.namelist()
        texts = {name.partition("/licences/")[2]: content.read(name).decode() for name in names if "/licences/" in name}
        page, about = (
            content.read(next(name for name in names if name.endswith(end))).decode()
            for end in ("THIRD-PARTY.md", "METADATA")
        )
    assert "License-Expression: Apache-2.0" in about
    assert {"dsvd/py.typed", "dsvd/_bundle/runtime/legal/java.base/LICENSE"} <= set(names)
    rows = re.findall(r"^\| `(.*?)` \|.*?\| (.*?) \|", page, re.MULTILINE)
    for file in re.findall(r"_bundle/lib/(?!dsvd-)(.+)", "\n".join(names)):
        listed = [name for files, licences in rows if fnmatch(file, files) for name in licences.split(", ")]
        assert listed, file
        assert all(f"{name}.txt" in texts or filter_names(texts, f"{file}/*.{name}.txt") for name in listed), file
    for name, words in {
        "native/libopenblas*/OpenBLAS.*": "The OpenBLAS Project\n\nRedistribution and use",
        "dec.jar/*": "Google Inc. All Rights Reserved.\n\nMIT License\n\nPermission is hereby granted",
        "commons-compress.jar/NOTICE.txt": "The Apache Software Foundation",
        "GPL-3.0-or-later.txt": "END OF TERMS AND CONDITIONS",
        "GCC-exception-3.1.txt": "Eligible Compilation Processes",
        "LicenseRef-NVIDIA-CUDA.txt": "libcudart_static.a",
    }.items():
        (found,) = filter_names(texts, name)
        assert words in texts[found], name


def test_the_archive_has_the_same_licences_and_both_have_the_kernels(archive, wheel):
    with zipfile.ZipFile(wheel) as content, tarfile.open(archive) as tar:
        texts = {
            name.partition("/licences/")[2]: content.read(name) for name in content.namelist() if "/licences/" in name
        }
        theirs = {
            file.name.partition("/licences/")[2]: tar.extractfile(file).read()
            for file in tar
            if file.isfile() and "/licences/" in file.name
        }
        assert theirs == texts | {"THIRD-PARTY.md": licences.PAGE.read_bytes()}
        kernels = content.read("dsvd/_bundle/lib/dsvd-kernels.jar")
        assert tar.extractfile(*filter_names(tar.getnames(), "*/svd/target/lib/dsvd-kernels.jar")).read() == kernels
    assert f"dsvd/kernels/linux-{platform.machine()}/libdsvd.so".encode() in kernels


def test_the_command_has_every_step(installed, wheel, root, tmp_path):
    usage = installed("dsvd", "--help").stdout
    table = re.findall(r"^[a-z-]+", (root / "bin" / "lib" / "commands").read_text(), re.MULTILINE)
    assert sorted(re.findall(r"^  ([a-z-]+)  ", usage, re.MULTILINE)) == sorted(table) and "JAVA_HOME" not in usage
    assert "is not a command" in installed("dsvd", "solve", expect=2).stderr
    version = installed("dsvd", "--version", HOME="/dev/null")
    assert (version.stdout, version.stderr) == (f"dsvd {wheel.name.split('-')[1]}\n", "")

    planted = ["--kind", "planted", "--spectrum", "5,3,2,1", "--rows", "60", "--cols", "20"]
    installed("dsvd", "generate", *planted, "--shard-format", "parquet", "--out", "größe", cwd=tmp_path)
    loaded = {"DSVD_JAVA_OPTS": "-Xlog:class+load:file=loaded"}
    installed("dsvd", "run", "größe", "--k", "3", "--out", "result", cwd=tmp_path, **loaded)
    assert "picocli.CommandLine source: shared objects file" in (tmp_path / "loaded").read_text()
    assert_allclose(np.load(tmp_path / "result" / "S.npy"), [5, 3, 2], rtol=1e-4)
    assert json.loads((tmp_path / "result" / "validation.json").read_text())["passed"]
    assert (tmp_path / "größe").is_dir() and (tmp_path / "result" / "report.html").exists()
    installed("dsvd", "collate", root / "tests" / "campaign" / "records-v1", "--out", tmp_path / "campaign")


def test_the_package_reads_every_kind_of_file_with_numpy_alone(installed, tmp_path):
    with pd.option_context("future.infer_string", False):
        adata = cells(30, 11)[:, 3:].copy()
        adata.write_h5ad(tmp_path / "a.h5ad", compression="gzip")
    A = adata.X.toarray()
    frame = pd.DataFrame(A, [f"я{i}" for i in range(30)], list("abcdefgh"))
    frame.to_excel(tmp_path / "a.xlsx")
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_csv(tmp_path / "a.csv", encoding="mac-cyrillic")
    scipy.sparse.save_npz(tmp_path / "a.npz", adata.X)
    np.save(tmp_path / "a.npy", A)
    script = """if True:
        import json, pickle, numpy, dsvd
        found = [dsvd.svd(f"a.{kind}", 2, center=True).S for kind in ("h5ad", "xlsx", "parquet", "npz")]
        found.append(dsvd.svd("a.csv", 2, center=True, encoding="x-MacCyrillic").S)
        A = numpy.load("a.npy")
        pca = pickle.loads(pickle.dumps(dsvd.PCA().set_params(n_components=2).fit(A)))
        found += [numpy.linalg.norm(pca.transform(rows), axis=0) for rows in (A, "a.npy")]
        print(json.dumps(numpy.array(found).tolist()))
    """
    done = installed("python", "-c", script, cwd=tmp_path)
    assert_allclose(json.loads(done.stdout), [np.linalg.svd(A - A.mean(0), compute_uv=False)[:2]] * 7)
    assert done.stderr == ""
