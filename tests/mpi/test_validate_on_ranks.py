"""Several ranks solve and validate one file where it lies, and find what one rank finds."""

import json

import numpy as np
import pytest
import scipy.sparse


@pytest.mark.parametrize(("family", "ranks", "wide"), [("openmpi", 3, False), ("mpich", 2, True), (None, 3, True)])
def test_ranks_measure_what_one_does_and_catch_a_missed_value(dsvd, mpirun, root, tmp_path, family, ranks, wide):
    """Without a family, the ranks that validate have no MPI."""
    random = np.random.default_rng(ranks)
    a = random.standard_normal((2000, 120)) * 0.9 ** np.arange(120) * (random.random((2000, 120)) < 0.2)
    a = a.T if wide else a
    file, result, launcher = (
        tmp_path / "a.npz",
        tmp_path / "result",
        mpirun(family or "openmpi", ranks, supervised=True),
    )
    scipy.sparse.save_npz(file, scipy.sparse.csr_array(a), compressed=False)
    done = dsvd(
        "svd",
        file,
        "--k",
        5,
        "--center",
        "--search",
        "--formats",
        "npy",
        "--out",
        result,
        launcher=launcher,
        cwd=tmp_path,
    )
    if not family:
        launcher = [root / "bin/dsvd-ranks", "--fork", str(ranks), "--"]
    assert "read in place" in done.stderr
    np.testing.assert_allclose(np.load(result / "S.npy"), np.linalg.svd(a - a.mean(axis=0))[1][:5], rtol=1e-9)

    def validate(*options, **how):
        dsvd("validate", file, result, *options, cwd=tmp_path, **how)
        return json.loads((result / "validation.json").read_text())

    alone, together = validate(), validate("--ranks", ranks, launcher=launcher)
    assert (alone["ranks"], together["ranks"], together["input_checksum"]) == (1, ranks, alone["input_checksum"])
    assert (together["passes"], together["probe"]["searched_by"]) == (1, "svd")
    for figure in ("residuals", "frobenius_norm", "relative_frobenius_error"):
        np.testing.assert_allclose(together["measured"][figure], alone["measured"][figure], rtol=1e-9, atol=1e-13)

    summary = json.loads((result / "summary.json").read_text())
    summary["k"] = summary["options"]["k"] = 4
    for key in ("singular_values", "residuals", "explained_variance", "explained_variance_ratio"):
        del summary[key][2]
    (result / "summary.json").write_text(json.dumps(summary))
    for name in ("U.npy", "S.npy", "V.npy"):
        np.save(result / name, np.ascontiguousarray(np.delete(np.load(result / name), 2, axis=-1)))
    failed = [check["name"] for check in validate(launcher=launcher, expect=3)["checks"] if not check["passed"]]
    assert failed == ["missed_value"]
    assert not list(result.glob(".*"))

    (result / "U.npy").write_bytes(b"")
    assert "U.npy" in dsvd("validate", file, result, cwd=tmp_path, launcher=launcher, expect=2).stderr


def test_ranks_fit_and_check_the_transforms_of_one(dsvd, mpirun, root, tmp_path):
    random = np.random.default_rng(4)
    counts = random.poisson(0.4, (1500, 160)) * np.where(random.random((1500, 160)) < 1e-3, np.nan, 1)
    scipy.sparse.save_npz(tmp_path / "tall.npz", scipy.sparse.csr_array(counts), compressed=False)
    np.save(tmp_path / "wide.npy", counts.T)
    # The first rank is left without a row of the tall one.
    np.save(tmp_path / "long.npy", np.arange(1500) > 600)
    np.save(tmp_path / "short.npy", np.arange(160) % 3 > 0)
    np.save(tmp_path / "weights.npy", random.random(1500))
    scaled = "--normalize total --log1p --center --scale --clip 2 --k 3"
    for options in [
        f"tall.npz --keep-rows long.npy --keep-columns short.npy --missing mean {scaled}",
        "wide.npy --keep-rows short.npy --missing drop-columns --tfidf --column-weights weights.npy --variance 0.9",
        f"{root}/test-data/cohort.bed --genotypes --maf 0.1 --k 3",
        f"{root}/test-data/samples --join outer --precision float64 --min-genes 35 --max-share MT-*=0.03 --min-cells 3"
        " --normalize total --log1p --top-variable 40 --batch file --regress-out plate,total_counts --scale --k 3",
        "wide.npy --missing zero --min-counts 570 --min-cells 60 --regress-out total_counts --k 3",
    ]:
        dsvd("svd", *options.split(), "--out", "one", cwd=tmp_path)
        more = ["--start", "one", "--method", "lanczos", "--out", "three"]
        dsvd("run", *options.split(), *more, cwd=tmp_path, launcher=mpirun("openmpi", 3, supervised=True))
        np.testing.assert_allclose(np.load(tmp_path / "three/S.npy"), np.load(tmp_path / "one/S.npy"), rtol=1e-6)
