"""A fault in the code that the solver shares with `validate` fails the check: each is put into a copy of one class."""

import json
import os
import subprocess

import numpy as np
import pytest
import scipy.sparse

GENOTYPES = "{data}/cohort.bed --genotypes"
FAULTS = {
    "a dense mask": ("matrix/tile/ValueBuffer", "= values[places[i]];", "= values[places[i ^ 1]];"),
    "a sparse mask": ("matrix/preprocess/Line", "values[kept] = values[i];", "values[kept] = values[i ^ 1];"),
    "the steps for counts": ("matrix/preprocess/CountSteps", "1 : 0, total,", "1 : 0, 1.001 * total,"),
    "the 2-bit decoder": ("matrix/tile/CodeLoops", ">> (2 * (at % 4)) & 3", ">> (2 * (3 - at % 4)) & 3"),
    "the count of alleles": ("matrix/preprocess/CallLine", "low - both, high - both", "high - both, low - both"),
    "a kernel": ("compute/cpu/DenseProducts", "codes.widen(", "if (row > 0) codes.widen("),
}
INPUTS = {
    "a dense mask": "a.npy --keep-columns kept.npy",
    "a sparse mask": "a.npz --keep-columns kept.npy",
    "the steps for counts": "a.npz --normalize total=100 --log1p --keep-columns kept.npy",
    "a kernel": "a.npy --method lanczos --max-passes 30",
}


@pytest.mark.parametrize("part", FAULTS)
def test_the_check_fails(root, tmp_path, part):
    name, right, wrong = FAULTS[part]
    (source,) = root.glob(f"java/*/src/main/java/dsvd/{name}.java")
    assert source.read_text().count(right) == 1
    (tmp_path / source.name).write_text(source.read_text().replace(right, wrong))
    tools, target = f"{os.environ['JAVA_HOME']}/bin", root / "java/steps/run/target"
    path = f"broken:{target}/dsvd-run.jar:{target}/lib/*"
    subprocess.run([f"{tools}/javac", "-proc:none", "-cp", path, "-d", "broken", source.name], cwd=tmp_path, check=True)
    a = np.random.default_rng(1).integers(0, 99, (3000, 201), np.uint8)
    np.save(tmp_path / "a.npy", a)
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.csr_array(a * (a < 9)))
    np.save(tmp_path / "kept.npy", np.arange(201) % 3 > 0)
    kernels = [] if part == "the steps for counts" else ["-Ddsvd.kernels=java"]
    java = [f"{tools}/java", f"@{root}/bin/lib/jvm.options", *kernels, "-cp", path, "dsvd.steps.run.Run"]
    words = INPUTS.get(part, GENOTYPES).format(data=root / "test-data").split()

    done = subprocess.run([*java, "run", *words, "--k", "2", "--out", "r"], cwd=tmp_path, capture_output=True)

    assert done.returncode == 3, done.stderr
    failed = [c["name"] for c in json.loads((tmp_path / "r/validation.json").read_text())["checks"] if not c["passed"]]
    assert ("residuals" if part == "a kernel" else "transform") in failed
