"""One matrix as pandas, pyarrow and h5py save it.

Run as a script, this writes the small copies that the JUnit tests of java/formats read and damage.
"""

import decimal
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import scipy.sparse

WRITERS = {}


def writer(name):
    def register(write):
        WRITERS[name] = write
        return write

    return register


def matrix(rows=11, cols=6):
    """Quarters, which every floating type holds exactly, and some zeros."""
    row, col = np.indices((rows, cols))
    return np.where((row + col) % 3 == 0, 0, (row * 7 + col * 3) % 23 - 11) / 4


def row_names(a):
    return [f"the row named é{row}" for row in range(len(a))]


def frame(a):
    return pd.DataFrame(a, index=row_names(a), columns=[f"c{col}" for col in range(a.shape[1])])


def table(a, types, label_type=None):
    columns = {"name": pa.array(row_names(a)).cast(label_type or pa.string())}
    for col, values in enumerate(a.T):
        kind = types[col % len(types)]
        exact = [decimal.Decimal(value) for value in values] if pa.types.is_decimal(kind) else values
        columns[f"c{col}"] = pa.array(exact).cast(kind)
    return pa.table(columns)


def embeddings(a, kind):
    return pa.table({"name": row_names(a), "vector": pa.array(a.tolist()).cast(kind)})


def triplets(a):
    row, col = np.indices(a.shape).reshape(2, -1)
    return pd.DataFrame({"user": pd.Categorical(np.array(row_names(a))[row]), "item": 5 * col, "rating": a.ravel()})


MIXED = [pa.float16(), pa.float32(), pa.float64(), pa.decimal128(9, 2), pa.decimal128(18, 3), pa.decimal128(30, 4)]

for codec in ("none", "snappy", "gzip", "brotli", "lz4", "zstd"):
    WRITERS[f"{codec}.parquet"] = lambda a, path, codec=codec: frame(a).to_parquet(path, compression=codec)
for codec in ("uncompressed", "lz4", "zstd"):
    WRITERS[f"{codec}.feather"] = lambda a, path, codec=codec: frame(a).to_feather(path, compression=codec)


@writer("types.parquet")
def parquet_types(a, path):
    pq.write_table(table(a, MIXED), path, store_decimal_as_integer=True, use_dictionary=False, store_schema=False)


@writer("version2.parquet")
def parquet_version2(a, path):
    pq.write_table(
        table(a, [pa.float32(), pa.float64()]),
        path,
        data_page_version="2.0",
        use_dictionary=False,
        column_encoding={"name": "DELTA_BYTE_ARRAY", "c0": "BYTE_STREAM_SPLIT", "c1": "BYTE_STREAM_SPLIT"},
        row_group_size=len(a) // 2 + 1,
        write_page_checksum=True,
        store_schema=False,
    )


@writer("lists.parquet")
def parquet_lists(a, path):
    pq.write_table(embeddings(a, pa.list_(pa.float32())), path, row_group_size=len(a) // 2 + 1, data_page_size=4096)


@writer("triplets.parquet")
def parquet_triplets(a, path):
    triplets(a).set_index(["user", "item"]).to_parquet(path)


@writer("types.feather")
def arrow_types(a, path):
    nested = pa.array([{"a": [1], "b": "x"}] * len(a))
    feather.write_feather(table(a, MIXED, pa.string_view()).add_column(1, "skipped", nested), path)


@writer("lists.feather")
def arrow_lists(a, path):
    feather.write_feather(embeddings(a, pa.large_list(pa.float64())), path, chunksize=len(a) // 2 + 1)


@writer("stream.arrow")
def arrow_stream(a, path):
    data = embeddings(a, pa.list_(pa.float32(), a.shape[1]))
    with pa.ipc.new_stream(path, data.schema) as stream:
        stream.write_table(data, max_chunksize=len(a) // 3 + 1)


@writer("triplets.feather")
def arrow_triplets(a, path):
    triplets(a).to_feather(path)


@writer("plain.h5")
def hdf5_plain(a, path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["run/values"] = a.astype(">f4")
        file["run/times"] = np.arange(len(a))


@writer("chunks.h5")
def hdf5_chunks(a, path):
    with h5py.File(path, "w", libver=("v110", "v110")) as file:
        file.create_dataset("a", data=a, chunks=(len(a) // 3 + 1, 4), compression="gzip", shuffle=True)


@writer("matlab.h5")
def hdf5_matlab(a, path):
    with h5py.File(path, "w") as file:
        file.create_dataset("A", data=a.T, compression="lzf").attrs["MATLAB_class"] = np.bytes_("double")


def write_sparse(group, sparse):
    for name in ("data", "indices", "indptr"):
        group.create_dataset(name, data=getattr(sparse, name), compression="gzip")


def write_anndata(a, path, encoding):
    """The layout in AnnData's specification of its files."""
    with h5py.File(path, "w") as file:
        if encoding == "array":
            file["X"] = a
        else:
            write_sparse(file.create_group("X"), getattr(scipy.sparse, encoding)(a.astype(np.float32)))
            file["X"].attrs["shape"] = a.shape
        file["X"].attrs["encoding-type"] = encoding
        file["layers/doubled"] = 2 * a
        for side, names in (("obs", frame(a).index), ("var", frame(a).columns)):
            file.create_group(side).attrs["_index"] = "names"
            file[side].create_dataset("names", data=list(names), dtype=h5py.string_dtype())


for encoding in ("array", "csr_matrix", "csc_matrix"):
    WRITERS[f"{encoding}.h5ad"] = lambda a, path, encoding=encoding: write_anndata(a, path, encoding)


@writer("tenx.h5")
def hdf5_tenx(a, path):
    with h5py.File(path, "w") as file:
        write_sparse(file.create_group("matrix"), scipy.sparse.csc_matrix(a))
        file["matrix/shape"] = np.array(a.shape, dtype=np.int32)
        file["matrix/barcodes"] = np.array([name.encode() for name in frame(a).columns])
        file["matrix/features/id"] = np.array(row_names(a), dtype=h5py.string_dtype())


if __name__ == "__main__":
    for name, write in WRITERS.items():
        write(matrix(), Path(sys.argv[1]) / name)
