"""Array files that SVD and VALIDATE read where they lie."""

import json
import zipfile
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
from nextflow import DATA, Nextflow, run_script

MATRIX = np.random.default_rng(2).normal(size=(7, 30))


def test_only_array_files_that_need_no_copy_skip_partition(tmp_path):
    for name in [
        "a.npy",
        "B.NPY",
        "a.h5",
        "a.hdf5",
        "a.h5ad",
        "a.nc",
        "a.zarr.zip",
        "a.csv",
        "a.npy.gz",
        "damaged.npz",
    ]:
        (tmp_path / name).write_text("1")
    (tmp_path / "folder.h5").mkdir()
    np.savez(tmp_path / "stored.npz", MATRIX)
    np.savez_compressed(tmp_path / "deflated.npz", MATRIX)
    np.savez(tmp_path / "mixed.npz", MATRIX)
    with zipfile.ZipFile(tmp_path / "mixed.npz", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("more.npy", "1")

    routes = json.loads(run_script(Path(__file__).with_name("sources.nf"), tmp_path).partition("ROUTES ")[2])
    in_place = ["a.npy", "B.NPY", "a.h5", "a.hdf5", "a.h5ad", "a.nc", "a.zarr.zip", "stored.npz", "precision", "arrays"]
    sharded = ["a.csv", "a.npy.gz", "folder.h5", "damaged.npz", "deflated.npz", "mixed.npz"]
    sharded += ["shards", "shard_format", "pattern"]
    assert routes == dict.fromkeys(in_place, "array") | dict.fromkeys(sharded, "file")


@pytest.mark.long
def test_the_solver_gets_the_file_with_its_reading_options_and_a_new_content_is_noticed(tmp_path):
    file = tmp_path / "it's [my] $data.h5"
    arguments = ["--input", file, "--dataset", "the counts", "--transpose", "--k", 3, "-resume"]
    run = partial(Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"}), *arguments)
    for factor in (1, 2):
        with h5py.File(file, "w") as content:
            content["the counts"], content["other"] = factor * MATRIX, np.eye(3)
        done = run()
        assert [task.process for task in done.tasks] == ["SVD", "VALIDATE", "REPORT"]
        assert done.checked_summary(factor * np.linalg.svd(MATRIX, compute_uv=False))["rows"] == 30
        assert "dsvd svd: input/" in done.output and "--dataset" not in done.of("VALIDATE")[0].text(".command.sh")

    sharded = run(config="process { withName: PARTITION { ext.args = '--shards 2' } }")
    assert sharded.executed() == {"PARTITION", "SVD", "VALIDATE", "REPORT"}
    assert sharded.checked_summary(2 * np.linalg.svd(MATRIX, compute_uv=False))["rows"] == 30


@pytest.mark.long
def test_genotypes_and_the_files_of_options_are_staged_and_run_gives_the_same_files(dsvd, tmp_path):
    bed, samples = DATA / "cohort.bed", tmp_path / "my samples.txt"
    samples.write_text("".join(f"{i % 4} {i + 1}\n" for i in range(100)))
    shared = ["--genotypes", "--maf", 0.05, "--formats", "plink", "--variance", 0.1]
    dsvd("run", bed, *shared, "--keep-rows", samples, "--out", tmp_path / "direct")
    done = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"})(
        "--input", bed, *shared, "--keep_rows", samples, "--start", tmp_path / "direct", "--project", bed
    )
    assert done.checked_summary(np.load(tmp_path / "direct/S.npy"))["rows"] == 100
    published = {path.name for path in done.outdir.iterdir() if not path.name.startswith(".")}
    assert published == {"projection", *(path.name for path in (tmp_path / "direct").iterdir())}
    u, s, scores = (np.load(done.outdir / f"{name}.npy") for name in ("U", "S", "projection/scores"))
    np.testing.assert_allclose(scores, u * s, atol=1e-3)


@pytest.mark.long
def test_rows_names_the_dimensions_of_a_field(root, tmp_path):
    file = root / "java/formats/src/test/resources/fields/axes-4.nc"
    done = Nextflow(tmp_path)("--input", file, "--rows", "member,time", "--project", file, "--k", 2)
    assert done.checked_summary(np.linalg.svd(np.arange(120.0).reshape(6, 20), compute_uv=False))["rows"] == 6


@pytest.mark.long
def test_one_type_of_features_is_kept_and_new_genes_stay_out_of_the_totals(tmp_path):
    counts = abs(MATRIX.T)
    for name, columns in ("old", 6), ("new", 7):
        with h5py.File(tmp_path / f"{name}.h5ad", "w") as file:
            file["X"] = counts[:, :columns]
            file["obs"] = np.array([(f"c{i}",) for i in range(30)], [("index", "S4")])
            features = [(f"g{j}", "Gene Expression" if j else "Peaks") for j in range(columns)]
            file["var"] = np.array(features, [("index", "S4"), ("feature_types", "S15")])
    options = ["--feature_type", "Gene Expression", "--normalize", "total=1", "--result_columns", "--k", 2]
    done = Nextflow(tmp_path)("--input", tmp_path / "old.h5ad", "--project", tmp_path / "new.h5ad", *options)
    genes = counts[:, 1:6] / counts[:, 1:6].sum(axis=1, keepdims=True)
    u, s, _ = np.linalg.svd(genes)
    np.testing.assert_allclose(abs(np.load(done.outdir / "projection/scores.npy")), abs(u[:, :2] * s[:2]), atol=1e-6)


@pytest.mark.long
def test_a_study_of_files_with_one_name_is_that_of_run(dsvd, tmp_path):
    for number in 1, 2, 10:
        (tmp_path / f"data/donor {number}").mkdir(parents=True)
        (tmp_path / f"data/donor {number}/a.h5ad").write_bytes((DATA / f"samples/sample{number}.h5ad").read_bytes())
    sheet, pattern = tmp_path / "sheet.csv", tmp_path / "data/*/a.h5ad"
    sheet.write_text("file,site\ndonor 10/a.h5ad,north\ndonor 1/a.h5ad,north\ndonor 2/a.h5ad,south\n")
    options = {
        "join": "inner",
        "max_share": "MT-*=0.03",
        "top_variable": 40,
        "regress_out": "site",
        "covariates": sheet,
    }
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    dsvd("run", pattern, *flags, "--log1p", "--k", 3, "--out", tmp_path / "direct")
    words = [word for name, value in options.items() for word in (f"--{name}", value)]
    done = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"})(
        "--input", pattern, *words, "--log1p", "--k", 3, "--project", pattern, "--split"
    )
    assert [task.process for task in done.tasks] == ["SVD", "VALIDATE", "REPORT", "PROJECT"]
    done.checked_summary(np.load(tmp_path / "direct/S.npy"))
    scores = np.concatenate([np.load(done.outdir / f"projection/donor {number}_a.npy") for number in (1, 2, 10)])
    np.testing.assert_allclose(scores, np.load(done.outdir / "U.npy") * np.load(done.outdir / "S.npy"), atol=1e-3)
