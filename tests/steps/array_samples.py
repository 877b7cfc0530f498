"""One matrix as anndata, xarray, netCDF4, zarr, h5py and SciPy save it.

Run as a script, this writes the small copies that the JUnit tests of java/formats read and damage.
"""

import shutil
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import anndata
import h5py
import hdf5plugin
import netCDF4
import numcodecs
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
import xarray
import zarr
from table_samples import frame, matrix, row_names
from zarr.codecs import BytesCodec, Crc32cCodec, GzipCodec, ShardingCodec, TransposeCodec

PACKING = {"dtype": "i2", "scale_factor": 0.25, "add_offset": 100.0, "_FillValue": -999}


def cells(a, path, storage=np.asarray, index="object", version=2, **options):
    names = [pd.Index(side, dtype=object) for side in (row_names(a), frame(a).columns)]
    data = anndata.AnnData(storage(a.astype("f4")), obs=pd.DataFrame(index=names[0]), var=pd.DataFrame(index=names[1]))
    if index != "object":
        categories = [pd.CategoricalIndex(side, categories=side[::-1]) for side in names]
        data.obs.index, data.var.index = categories if index == "category" else [side.astype(index) for side in names]
    with anndata.settings.override(allow_write_nullable_strings=True, zarr_write_format=version):
        data.write_zarr(path) if path.suffix == ".zarr" else data.write_h5ad(path, **options)


def field(a, path, encoding=None, **options):
    """Three dimensions, beside bounds and a mask that could be taken for the matrix."""
    cube = a.reshape(len(a), 2, -1)
    days = pd.date_range("2001-01-01", periods=len(a))
    data = xarray.Dataset(
        {
            "sst": (("time", "lat", "lon"), cube),
            "time_bnds": (("time", "ends"), np.ones((len(a), 2), "i2")),
            "land": (("lat", "lon"), cube[0] > 0),
        },
        {"time": days, "lat": np.float32([-0.1, 45]), "lon": 2.5 * np.arange(cube.shape[2])},
    )
    save = data.to_zarr if path.suffix == ".zarr" else data.to_netcdf
    save(path, encoding={"sst": encoding or {}}, **options)


def stations(a, path, form):
    with netCDF4.Dataset(path, "w", format=form) as file:
        names = np.array([name.encode() for name in row_names(a)], "S32")
        for dimension, size in (("station", None), ("depth", a.shape[1]), ("letter", 32)):
            file.createDimension(dimension, size)
        file.createVariable("name", "S1", ("station", "letter"))[:] = names.view("S1").reshape(len(a), 32)
        values = file.createVariable("salinity", "f4", ("station", "depth"))
        values.coordinates = "name"
        values[:] = a


def plain_zarr(a, path, dtype="f8", **options):
    zarr.create_array(path, data=a.astype(dtype), chunks=(len(a) // 3 + 1, 4), **options)


def sharded_zarr(a, path):
    inner = [TransposeCodec(order=(1, 0)), BytesCodec(endian="big"), GzipCodec(), Crc32cCodec()]
    shards = ShardingCodec(chunk_shape=(len(a) // 5 + 1, 2), codecs=inner, index_location="start")
    zarr.create_array(path, data=a, chunks=(2 * (len(a) // 5 + 1), 4), serializer=shards, compressors=None)


def hdf5(a, path, libver=None, userblock_size=None, **options):
    with h5py.File(path, "w", libver=libver, userblock_size=userblock_size) as file:
        file.create_dataset("a", data=a, chunks=(len(a) // 3 + 1, 4), **options)


def committed(a, path, libver=None, **options):
    """The types are objects of the file, and so many that a new group keeps their names in a heap."""
    with h5py.File(path, "w", libver=libver, userblock_size=1024) as file:
        for dtype in ("i1", "i2", "i4", "i8", "u1", "u2", "f4", "f8", ">f4"):
            file[dtype] = np.dtype(dtype)
        file.create_dataset("a", data=a, dtype=file[">f4"], **options)


def loom(a, path):
    with h5py.File(path, "w") as file:
        file.create_dataset("matrix", data=a, compression="gzip")
        file["layers/spliced"] = 2 * a
        file["row_attrs/Gene"] = np.array(row_names(a), h5py.string_dtype())
        file["col_attrs/CellID"] = np.array([name.encode() for name in frame(a).columns])
        file["col_attrs/Clusters"] = np.arange(a.shape[1])


def matlab(a, path, storage=np.asarray, **options):
    scipy.io.savemat(path, {"y": a[:, 0], "Problem": {"A": storage(a), "title": "a matrix"}}, **options)


V110 = ("v110", "v110")
WRITERS = {
    "cells-lzf.h5ad": partial(cells, storage=scipy.sparse.csr_matrix, compression="lzf"),
    "cells-category.h5ad": partial(cells, storage=scipy.sparse.csc_matrix, index="category"),
    "cells-nullable.h5ad": partial(cells, index="string[python]"),
    "cells-2.zarr": partial(cells, storage=scipy.sparse.csr_matrix),
    "cells-3.zarr": partial(cells, index="category", version=3),
    "cells.loom": loom,
    "field-classic.nc": partial(field, encoding=PACKING, engine="scipy", unlimited_dims=["time"]),
    "field-4.nc": partial(field, encoding={**PACKING, "zlib": True}, unlimited_dims=["time"]),
    "field-2.zarr": partial(field, encoding=PACKING, zarr_format=2),
    "field-3.zarr": partial(field, encoding={"_FillValue": -999.0}, zarr_format=3),
    "stations-classic.nc": partial(stations, form="NETCDF3_CLASSIC"),
    "stations-cdf5.nc": partial(stations, form="NETCDF3_64BIT_DATA"),
    "stations-4.nc": partial(stations, form="NETCDF4"),
    "bare-2.zarr": partial(plain_zarr, dtype=">f4", zarr_format=2, order="F", compressors=numcodecs.Blosc("blosclz")),
    "bare-3.zarr": plain_zarr,
    "bare-sharded.zarr": sharded_zarr,
    "bare-growing.h5": partial(hdf5, libver=V110, maxshape=(None, 6)),
    "bare-widening.h5": partial(hdf5, libver=V110, maxshape=(11, None)),
    "bare-bounded.h5": partial(hdf5, libver=V110, maxshape=(20, 20), compression="gzip"),
    "bare-endless.h5": partial(hdf5, libver=V110, maxshape=(None, None)),
    "bare-user-block.h5": partial(hdf5, userblock_size=4096),
    "bare-committed.h5": committed,
    "bare-committed-chunks.h5": partial(committed, libver=V110, chunks=(4, 4)),
    "bare-full.mat": matlab,
    "bare-sparse.mat": partial(matlab, storage=scipy.sparse.csc_matrix, do_compression=True),
}


def codecs_of_zarr(a, path):
    """An array for each codec."""
    group = zarr.open_group(path, mode="w", zarr_format=2)
    codecs = [numcodecs.Zstd(), numcodecs.GZip(), numcodecs.Zlib(), numcodecs.BZ2(), numcodecs.LZ4(), None]
    for name in ("blosclz", "lz4", "zlib", "zstd"):
        codecs += [numcodecs.Blosc(name, shuffle=shuffle, blocksize=4096) for shuffle in range(3)]
    for number, codec in enumerate(codecs):
        group.create_array(str(number), data=a.astype("f4" if codec else "f2"), chunks=a.shape, compressors=codec)


def codecs_of_hdf5(a, path):
    """An array for each filter."""
    plugins = [hdf5plugin.Blosc(), hdf5plugin.Zstd(), hdf5plugin.LZ4(), hdf5plugin.BZip2(), hdf5plugin.Bitshuffle()]
    with h5py.File(path, "w") as file:
        for number, plugin in enumerate([*plugins, {"compression": "lzf", "shuffle": True, "fletcher32": True}]):
            file.create_dataset(str(number), data=a.astype("f4"), chunks=(len(a) // 2 + 1, 6), **plugin)


def write_small(folder):
    """A folder of Zarr is kept as a zip."""
    writers = {**WRITERS, "codecs.zarr": codecs_of_zarr, "codecs.h5": codecs_of_hdf5}
    for name, write in writers.items():
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / name
            a = matrix()
            write(np.tile(a, (50, 1)) if name.startswith("codecs") else a, path)
            shutil.make_archive(folder / name, "zip", path) if path.is_dir() else shutil.copy(path, folder)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write_small(Path(sys.argv[1]))
