"""The Java API as a program uses it: in a JVM of its own, with no options."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

LOOP = """
import dsvd.api.Svd;
import java.nio.file.*;

public class Loop {
    public static void main(String[] arguments) throws Exception {
        double[][] a = new double[20_000][300];
        var random = new java.util.Random(1);
        for (double[] row : a) java.util.Arrays.setAll(row, col -> random.nextGaussian() / (1 + col));
        for (int round = 0; round < 12; round++) {
            Svd.of(a).k(4).method("lanczos").solve().close();
            System.gc();
            Files.lines(Path.of("/proc/self/status")).filter(line -> line.startsWith("VmRSS"))
                .forEach(System.out::println);
        }
    }
}
"""


@pytest.fixture
def java(dsvd, root, tmp_path):
    def run(source, *arguments, classpath=None):
        target = root / "java" / "api" / "target"
        name = re.search(r"public class (\w+)", source)[1]
        (tmp_path / f"{name}.java").write_text(source)
        temporary = tmp_path / "temporary"
        temporary.mkdir()
        command = [Path(os.environ["JAVA_HOME"]) / "bin" / "java", f"-Djava.io.tmpdir={temporary}", "-cp"]
        command += [classpath or f"{target}/dsvd-api.jar:{target}/lib/*", f"{name}.java", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        assert not list(temporary.iterdir())
        return done

    return run


@pytest.fixture
def example(root):
    return re.search(r"```java\n(.*?)```", (root / "docs" / "java.md").read_text(), re.DOTALL)[1]


def test_the_example_of_the_manual(java, example, root, tmp_path):
    digits = root / "test-data" / "digits.csv"
    done = java(example, digits, "result")

    verdict, first, dense, sparse = done.stdout.splitlines()
    a = pd.read_csv(digits).select_dtypes("number").to_numpy(float)
    truth = np.linalg.svd(a - a.mean(axis=0), compute_uv=False)[:8]
    assert verdict == "converged: true, valid: true"
    assert float(re.search(r"value: (\S+),", first)[1]) == pytest.approx(truth[0], rel=1e-10)
    assert [float(line.split()[1]) for line in (dense, sparse)] == pytest.approx([4, 1])
    np.testing.assert_allclose(np.load(tmp_path / "result" / "S.npy"), truth, rtol=1e-8)
    assert "native kernels are missing" not in done.stderr


def test_openblas_is_found_in_its_jar_as_maven_leaves_it(java, example, root, tmp_path):
    target = root / "java" / "api" / "target"
    jars = tmp_path / "jars"
    jars.mkdir()
    for jar in [target / "dsvd-api.jar", *(target / "lib").glob("*.jar")]:
        (jars / jar.name).write_bytes(jar.read_bytes())
    openblas = re.search(r"[^:]*openblas[^:]*\.jar", (target / "runtime-classpath").read_text())[0]
    done = java(example, root / "test-data" / "digits.csv", "result", classpath=f"{jars}/*:{openblas}")
    assert done.stdout.startswith("converged: true, valid: true")


def test_solves_give_their_memory_back(java):
    resident = [int(line.split()[1]) for line in java(LOOP).stdout.splitlines()]
    one_copy = 20_000 * 300 * 8 // 1024
    assert resident[-1] - resident[3] < one_copy
