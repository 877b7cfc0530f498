"""Raw counts, genotypes and fields, written a block at a time in the layouts of AnnData, PLINK and NetCDF."""

from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas
import scipy.sparse
import xarray

DRAWS, CELL_TYPES = 900, 30
SAMPLES, VARIANTS, POPULATIONS = 16_500, 45_000, 11
AT_ONCE = 2000


def add_frame(file: h5py.File, name: str, length: int, **columns: object) -> None:
    frame = file.create_group(name)
    frame.attrs.update({"encoding-type": "dataframe", "encoding-version": "0.2.0", "_index": "_index"})
    frame.attrs["column-order"] = np.array(list(columns), dtype=h5py.string_dtype())
    index = frame.create_dataset("_index", data=[f"{name}{i}" for i in range(length)], dtype=h5py.string_dtype())
    index.attrs.update({"encoding-type": "string-array", "encoding-version": "0.2.0"})
    for key, values in columns.items():
        frame.create_dataset(key, data=values).attrs.update({"encoding-type": "array", "encoding-version": "0.2.0"})


def write_counts(path: Path, cells: int, genes: int, compression: str | None, seed: int) -> None:
    """Each type of cell changes the log-normal abundance of 15% of the genes. A random tenth of those is marked."""
    random = np.random.default_rng(seed)
    changes = np.where(random.random((CELL_TYPES, genes)) < 0.15, random.lognormal(0, 1, (CELL_TYPES, genes)), 1)
    shares = np.cumsum(random.lognormal(0, 1.5, genes) * changes, axis=1)
    # A table of each type's quantiles makes a draw one lookup.
    steps = (np.arange(1 << 18) + 0.5) / (1 << 18)
    quantiles = np.array([np.searchsorted(line, steps * line[-1]) for line in shares], np.int32)
    with h5py.File(path, "w") as file:
        file.attrs.update({"encoding-type": "anndata", "encoding-version": "0.1.0"})
        add_frame(file, "obs", cells)
        add_frame(file, "var", genes, highly_variable=random.permutation(genes) < genes // 10)
        x = file.create_group("X")
        x.attrs.update({"encoding-type": "csr_matrix", "encoding-version": "0.1.0", "shape": (cells, genes)})
        data, indices = (
            x.create_dataset(name, (0,), kind, maxshape=(None,), chunks=(1 << 17,), compression=compression)
            for name, kind in (("data", "f4"), ("indices", "i4"))
        )
        starts = [np.zeros(1, np.int64)]
        for first in range(0, cells, AT_ONCE):
            count = min(AT_ONCE, cells - first)
            types = random.integers(0, CELL_TYPES, (count, 1))
            drawn = np.sort(quantiles[types, random.integers(0, len(steps), (count, DRAWS))]).ravel()
            block = scipy.sparse.csr_array((np.ones(drawn.size, "f4"), drawn, np.arange(count + 1) * DRAWS))
            block.sum_duplicates()
            starts.append(block.indptr[1:].astype(np.int64) + data.size)
            for array, values in ((data, block.data), (indices, block.indices)):
                array.resize((array.size + values.size,))
                array[-values.size :] = values
        x["indptr"] = np.concatenate(starts)


def write_samples(folder: Path, counts: Path, files: int) -> None:
    """Cuts a file of counts into samples. One gene in 1,600 becomes mitochondrial."""
    folder.mkdir()
    with pandas.option_context("future.infer_string", False):
        whole = anndata.read_h5ad(counts)
        whole.var = pandas.DataFrame(index=[f"{'G' if j % 1600 else 'MT-'}{j}" for j in range(whole.n_vars)])
        for number, rows in enumerate(np.array_split(np.arange(whole.n_obs), files), 1):
            whole[rows[0] : rows[-1] + 1].copy().write_h5ad(folder / f"sample{number}.h5ad")


def link_samples(folder: Path, samples: Path, times: int) -> None:
    folder.mkdir()
    for copy in range(times):
        for file in samples.iterdir():
            (folder / f"{copy}-{file.name}").hardlink_to(file)


def write_years(folder: Path, seed: int) -> None:
    """40 years of days on 135 x 270 cells, a quarter of them land: seasons, a trend, 30 slow patterns, and noise."""
    folder.mkdir()
    random = np.random.default_rng(seed)
    lat, lon = np.linspace(-89, 89, 135), np.linspace(0, 360, 270, endpoint=False)
    north, east = np.radians(np.meshgrid(lat, lon, indexing="ij"))
    waves = random.uniform(1, 8, (30, 3, 1, 1))
    patterns = np.sin(waves[:, 0] * north + waves[:, 1].round() * east + waves[:, 2]).astype("f4")
    land = np.sin(3 * north + 1) * np.cos(2 * east) > 0.35
    state = random.standard_normal(30)
    for year in range(1981, 2021):
        time = pandas.date_range(f"{year}-01-01", f"{year}-12-31")
        scores = np.empty((len(time), 30), "f4")
        for day in scores:
            day[:] = state = 0.98 * state + 0.2 * random.standard_normal(30)
        field = np.tensordot(scores / np.arange(1, 31, dtype="f4"), patterns, 1)
        field += 0.2 * random.standard_normal(field.shape, "f4") + 275 + 25 * np.cos(north) + 0.02 * (year - 1981)
        field += np.sin(np.arange(len(time)) / 58.1, dtype="f4")[:, None, None] * 5 * np.sin(north, dtype="f4")
        field[:, land] = np.nan
        axes = {"time": time, "lat": lat, "lon": lon}
        xarray.Dataset({"sst": (list(axes), field)}, axes).to_netcdf(folder / f"sst.{year}.nc")


def write_genotypes(path: Path, seed: int) -> None:
    """Populations drift apart by Balding and Nichols' model, with an Fst of 0.01. One call in 100 is missing."""
    random = np.random.default_rng(seed)
    population = np.arange(SAMPLES) % POPULATIONS
    with path.open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        for first in range(0, VARIANTS, AT_ONCE):
            common = random.uniform(0.05, 0.5, (min(AT_ONCE, VARIANTS - first), 1))
            p = random.beta(99 * common, 99 * (1 - common), (len(common), POPULATIONS)).astype("f4")[:, population]
            draw = random.random(p.shape, "f4")
            codes = np.uint8(2) * (draw > p * p) + (draw > p * (2 - p))
            codes[random.integers(0, 100, p.shape, np.uint8) == 0] = 1
            bed.write((codes[:, ::4] | codes[:, 1::4] << 2 | codes[:, 2::4] << 4 | codes[:, 3::4] << 6).tobytes())
    path.with_name("a.bim").write_text("".join(f"1\trs{i}\t0\t{i + 1}\tA\tG\n" for i in range(VARIANTS)))
    path.with_name("a.fam").write_text("".join(f"p{population[i]} s{i} 0 0 1 -9\n" for i in range(SAMPLES)))
