"""Array files as each field's own tool writes them, and tables whose types mark their labels."""

import json
import shutil

import anndata
import h5py
import netCDF4
import numcodecs
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse
import xarray
import zarr
from array_samples import V110, WRITERS, cells, field
from table_samples import matrix, row_names

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def refusal(dsvd, tmp_path):
    return lambda file, *options: dsvd("partition", file, "--out", tmp_path / "shards", *options, expect=2).stderr


@pytest.fixture
def labels(tmp_path):
    def of(side):
        lines = (tmp_path / "shards" / f"{side}-labels.jsonl").read_text(encoding="utf-8").splitlines()
        return [json.loads(line) for line in lines]

    return of


@pytest.fixture(scope="module")
def a():
    """Quarters, which survive packing, in several slabs and many chunks."""
    random = np.random.default_rng(1)
    return random.integers(-500, 2000, (9000, 96)) * (random.random((9000, 96)) < 0.7) / 4


@pytest.mark.parametrize(
    "name",
    [
        "cells-lzf.h5ad",
        "cells-category.h5ad",
        "cells-2.zarr",
        "cells-3.zarr",
        "field-classic.nc",
        "field-4.nc",
        "field-3.zarr",
        "bare-2.zarr",
        "bare-sharded.zarr",
        "bare-sparse.mat",
    ],
)
def test_arrays_come_back(partition, labels, tmp_path, a, name):
    WRITERS[name](a, tmp_path / name)
    assert np.array_equal(partition(tmp_path / name), a)
    if name.startswith("cells"):
        assert labels("row") == [[name] for name in row_names(a)]
    if name.startswith("field"):
        assert labels("row") == [[str(day.date())] for day in pd.date_range("2001-01-01", periods=len(a))]


def test_a_zip_of_zarr_in_a_folder_with_shards_that_were_never_written(partition, tmp_path, a):
    store = zarr.create_array(
        tmp_path / "a.zarr", shape=a.shape, dtype="f4", chunks=(500, 32), shards=(2000, 64), fill_value=7
    )
    store[2500:3100, :70] = a[:600, :70]
    assert np.array_equal(partition(shutil.make_archive(tmp_path / "a", "zip", tmp_path, "a.zarr")), store[:])


@pytest.mark.parametrize("libver", [None, V110])
def test_hdf5_chunks_that_were_never_written_hold_the_fill_value(partition, tmp_path, a, libver):
    with h5py.File(tmp_path / "a.h5", "w", libver=libver) as file:
        data = file.create_dataset("a", a.shape, "f8", chunks=(80, 24), fillvalue=7)
        data[8000:8100] = a[:100]
        expected = data[:]
    assert np.array_equal(partition(tmp_path / "a.h5"), expected)


def test_a_gap_in_a_growing_array_does_not_hide_what_follows(refusal, tmp_path, a):
    with h5py.File(tmp_path / "a.h5", "w", libver=V110) as file:
        file.create_dataset("a", (100, 96), "f8", chunks=(10, 96), maxshape=(None, 96))[20:] = a[:80]
    assert "libver" in refusal(tmp_path / "a.h5")


@pytest.mark.parametrize("name", ["field-classic.nc", "field-2.zarr", "field-3.zarr"])
def test_fill_values_are_missing(partition, refusal, tmp_path, name):
    a = matrix()
    a[2, 4] = np.nan
    WRITERS[name](a, tmp_path / name)
    assert "row 3, column 5" in refusal(tmp_path / name)
    assert np.array_equal(partition(tmp_path / name, "--missing", "zero"), np.nan_to_num(a))


@pytest.mark.parametrize(
    ("dtype", "attributes"),
    [("f4", {}), ("f4", {"missing_value": np.float32(1e20)}), ("i1", {"_Unsigned": "true", "scale_factor": 0.5})],
)
def test_netcdf_reads_as_its_own_library_does(partition, tmp_path, dtype, attributes):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("y", None)
        file.createDimension("x", 3)
        values = file.createVariable("v", dtype, ("y", "x"))
        values.setncatts(attributes)
        values[:] = np.ma.masked_equal([[1, 2, 100], [4, 0 if dtype == "f4" else 5, 120]], 0)
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert np.array_equal(partition(tmp_path / "a.nc", "--missing", "zero"), file["v"][:].filled(0))


def test_no_array_is_chosen_beside_a_larger_or_equal_one(partition, refusal, tmp_path):
    a = matrix()
    scipy.io.savemat(tmp_path / "a.mat", {"z": a * 1j, "small": a[:2]})
    assert '"z" (11 x 6)' in refusal(tmp_path / "a.mat")
    assert np.array_equal(partition(tmp_path / "a.mat", "--dataset", "small"), a[:2])
    cube = (("t", "y", "x"), a.reshape(11, 2, 3))
    xarray.Dataset({"u": cube, "v": cube, "mask": (("y", "x"), np.ones((2, 3)))}).to_netcdf(tmp_path / "a.nc")
    assert '"/u" (11 x 2 x 3), "/v" (11 x 2 x 3)' in refusal(tmp_path / "a.nc")


def test_a_side_array_does_not_stand_in_for_one_that_is_out_of_reach(refusal, tmp_path):
    with h5py.File(tmp_path / "link.h5", "w") as file:
        file["frames"], file["rotation"] = h5py.ExternalLink("frames.h5", "/data"), np.eye(3)
    assert '"/frames" is a link' in refusal(tmp_path / "link.h5")
    with h5py.File(tmp_path / "records.h5", "w") as file:
        file["table"], file["rotation"] = np.ones(5, [("values", "f8", (20,))]), np.eye(3)
    assert 'its largest array, "/table"' in refusal(tmp_path / "records.h5")
    cells(matrix(), tmp_path / "a.h5ad")
    with h5py.File(tmp_path / "a.h5ad", "a") as file:
        file.move("X", "obsm/X_umap")
    assert "without X" in refusal(tmp_path / "a.h5ad")


@pytest.mark.parametrize(
    "array",
    [np.arange(24, dtype="u1").reshape(4, 3, 2) * 10, scipy.sparse.csc_matrix(matrix() > 0)],
    ids=["three dimensions", "sparse logical"],
)
def test_matlab_arrays_are_flattened_as_matlab_does(partition, tmp_path, array):
    scipy.io.savemat(tmp_path / "a.mat", {"a": array})
    full = array.toarray() if scipy.sparse.issparse(array) else array
    assert np.array_equal(partition(tmp_path / "a.mat"), full.reshape(len(full), -1, order="F"))


def test_a_frame_as_to_hdf_lays_it_out_keeps_its_labels(partition, labels, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_group("df").attrs["pandas_type"] = np.bytes_("frame")
        file["df/block0_values"], file["df/axis1"] = np.eye(3, 2), [7, 8, 9]
        file["df/axis0"] = file["df/block0_items"] = np.array([b"x", b"y"])
    assert np.array_equal(partition(tmp_path / "a.h5"), np.eye(3, 2))
    assert (labels("row"), labels("column")) == ([["7"], ["8"], ["9"]], [["x"], ["y"]])


def test_an_unknown_codec_is_named(refusal, tmp_path):
    zarr.create_array(tmp_path / "a.zarr", data=matrix(), zarr_format=2, compressors=numcodecs.LZMA())
    assert '"lzma"' in refusal(tmp_path / "a.zarr")


def test_labels_that_cannot_be_read_are_a_warning(dsvd, tmp_path):
    cells(matrix(), tmp_path / "a.h5ad")
    with h5py.File(tmp_path / "a.h5ad", "a") as file:
        del file["var/_index"]
    done = dsvd("partition", tmp_path / "a.h5ad", "--out", tmp_path / "shards", "--quiet")
    assert "warning: the column labels cannot be read" in done.stderr


def with_row_labels(path, names):
    """Written backwards and in two goes, so that the heap has them out of order, and has holes."""
    with h5py.File(path, "w") as file:
        file["matrix"] = np.ones((len(names), 2))
        index = file.create_dataset("row_attrs/Gene", (len(names),), h5py.string_dtype())
        index[::3] = np.full(len(names[::3]), "replaced", object)
        index[5000:], index[:5000] = names[5000:], names[:5000]


def test_texts_of_any_length_are_read_from_all_over_the_heap(dsvd, labels, tmp_path):
    names = [f"gène {i}" * (i % 5) for i in range(9000)] + ["long" * 40_000, "last"]
    with_row_labels(tmp_path / "a.loom", names)
    dsvd("partition", tmp_path / "a.loom", "--out", tmp_path / "shards")
    assert labels("row") == [[name] for name in names]


@pytest.mark.parametrize(
    "at, damage", [(0, b"XXXX"), (8, b"\xff" * 8), (8, b"\0" * 8), (16, b"\0\0"), (24, b"\xff" * 3)]
)
def test_labels_that_are_damaged_late_are_all_left_out(dsvd, tmp_path, at, damage):
    with_row_labels(tmp_path / "a.loom", [f"gene {i}" for i in range(20_000)])
    data = bytearray((tmp_path / "a.loom").read_bytes())
    start = data.rindex(b"GCOL", 0, data.index(b"gene 15000")) + at
    data[start : start + len(damage)] = damage
    (tmp_path / "a.loom").write_bytes(data)
    done = dsvd("partition", tmp_path / "a.loom", "--out", tmp_path / "shards")
    assert "the row labels cannot be read, and are left out: they are damaged" in done.stderr
    assert not list((tmp_path / "shards").glob("*labels*"))


def test_project_follows_labels_from_one_format_to_another(dsvd, tmp_path):
    cells(matrix(), tmp_path / "train.h5ad", index="category")
    with pd.option_context("future.infer_string", False):
        turned = anndata.read_h5ad(tmp_path / "train.h5ad")[:, ::-1].copy()
        turned.write_zarr(tmp_path / "new.zarr")
    field(matrix(), tmp_path / "train.nc")
    xarray.load_dataset(tmp_path / "train.nc").isel(lat=[1, 0]).transpose("time", "lon", ...).to_zarr(
        tmp_path / "turned.zarr"
    )
    for train, new in (("train.h5ad", "new.zarr"), ("train.nc", "turned.zarr")):
        dsvd("svd", tmp_path / train, "--center", "--k", 3, "--out", tmp_path / "result")
        dsvd("project", tmp_path / "result", tmp_path / new, "--out", tmp_path / "scores")
        scores = np.load(tmp_path / "result/U.npy") * np.load(tmp_path / "result/S.npy")
        assert np.allclose(np.load(tmp_path / "scores/scores.npy"), scores, atol=1e-4)


def test_a_matlab_5_file_past_the_budget_names_a_memory_that_works(dsvd, tmp_path):
    a = np.arange(4e6).reshape(-1, 10)
    scipy.io.savemat(tmp_path / "a.mat", {"a": a})
    done = dsvd("partition", tmp_path / "a.mat", "--out", tmp_path / "shards", "--memory", "160MB", expect=4)
    memory = done.stderr.rsplit("--memory ", 1)[1].split()[0].rstrip(".")
    dsvd("partition", tmp_path / "a.mat", "--out", tmp_path / "shards", "--memory", memory)


@pytest.mark.parametrize("save", ["to_parquet", "to_feather"])
def test_types_of_pandas_mark_labels(partition, labels, tmp_path, save):
    table = pd.DataFrame(matrix(), pd.RangeIndex(2000, 1978, -2, name="year"), list("abcdef"))
    notes = {
        f"p{unit}": pd.period_range("1969-11-30", periods=11, freq=unit)
        for unit in ["Y", "Q", "M", "W", "D", "h", "min"]
    }
    notes["batch"] = pd.Categorical(np.arange(11) % 3 + 7)
    notes["leiden"] = pd.Categorical((np.arange(11) % 2).astype(str))
    notes["patient_id"] = np.arange(11) * 1000
    table = table.assign(**notes, wait=pd.to_timedelta(range(11), "s"), span=pd.interval_range(0, 11))
    getattr(table, save)(tmp_path / "a", **{"row_group_size" if save == "to_parquet" else "chunksize": 4})
    assert np.array_equal(partition(tmp_path / "a"), matrix())
    assert labels("row") == [[str(label) for label in row] for row in table[list(notes)].itertuples()]


@pytest.mark.parametrize("save", [pq.write_table, feather.write_feather])
def test_dictionaries_of_arrow_mark_labels_unless_they_hold_floats(partition, labels, tmp_path, save):
    columns = {"x": [1.5, 2.5], "cluster": ["0", "1"], "y": [3.5, 4.5]}
    save(pa.table({name: pa.array(values).dictionary_encode() for name, values in columns.items()}), tmp_path / "a")
    assert partition(tmp_path / "a").tolist() == [[1.5, 3.5], [2.5, 4.5]]
    assert labels("row") == [["0"], ["1"]]


def test_a_range_index_runs_through_the_parts_of_a_folder(partition, labels, tmp_path):
    table = pd.DataFrame(matrix(), pd.RangeIndex(100, 111), list("abcdef"))
    (tmp_path / "parts").mkdir()
    table[:4].to_parquet(tmp_path / "parts/0.parquet")
    table[6:].to_parquet(tmp_path / "parts/1.parquet")
    assert len(partition(tmp_path / "parts")) == 9
    assert labels("row") == [[str(number)] for number in (*range(100, 104), *range(106, 111))]
