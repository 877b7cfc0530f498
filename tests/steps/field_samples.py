"""Small raw data of each field, saved by that field's own tools. Run it to write the samples in test-data again."""

from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import scipy.sparse
import xarray


def counts(rows, cols, seed=0):
    """Cells of four types, with an empty cell, a gene that is never seen, and one that is always high."""
    random = np.random.default_rng(seed)
    rates = random.gamma(0.4, 1.5, (4, cols))[random.integers(4, size=rows)] * random.uniform(0.5, 2, (rows, 1))
    values = random.poisson(rates).astype(float)
    values[:, 1] = 0
    values[:, 2] = random.poisson(300, rows)
    values[3] = 0
    return values


@pd.option_context("future.infer_string", False)
def cells(rows, cols, dtype="float64", seed=0):
    random = np.random.default_rng(seed)
    obs = {"good": random.random(rows) < 0.8, "batch": pd.Categorical(random.choice(["a", "b"], rows))}
    var = {"highly_variable": random.random(cols) < 0.3, "symbol": [f"G{i}" for i in range(cols)]}
    obs["good"][3] = var["highly_variable"][1] = var["highly_variable"][2] = True
    return anndata.AnnData(
        scipy.sparse.csr_matrix(counts(rows, cols, seed), dtype=dtype),
        pd.DataFrame(obs, [f"cell{i}" for i in range(rows)]),
        pd.DataFrame(var, [f"ENSG{i}" for i in range(cols)]),
    )


@pd.option_context("future.infer_string", False)
def save_samples(folder, sizes=(90, 60, 110), genes=150, dtype="float64"):
    """Files of one study, each with its own depth and without a few of the genes. Returns them by name."""
    folder.mkdir(exist_ok=True)
    random = np.random.default_rng(5)
    values = np.split(counts(sum(sizes), genes, 5), np.cumsum(sizes)[:-1])
    names = np.array([f"MT-{j}" if j % 30 == 7 else f"G{j}" for j in range(genes)], object)
    samples = {}
    for number, part in zip((1, 2, 10), values, strict=True):
        obs = {
            "age": random.uniform(20, 80, len(part)),
            "plate": pd.Categorical(random.choice(["1", "2", "3"], len(part))),
        }
        thinned = random.binomial(part.astype(int), random.uniform(0.4, 1, genes))
        thinned[:, 20:24] *= random.random((len(part), 4)) < 0.02
        sample = anndata.AnnData(
            scipy.sparse.csr_matrix(thinned, dtype=dtype),
            pd.DataFrame(obs, [f"s{number}-{i}" for i in range(len(part))]),
            pd.DataFrame(index=names),
        )
        name = f"sample{number}.h5ad"
        samples[name] = sample[:, np.roll(np.delete(np.arange(genes), [40 + number, 60 + number]), number)].copy()
        samples[name].write_h5ad(folder / name, compression="gzip")
    return samples


def save_years(folder, years=range(2001, 2007)):
    """Monthly fields with seasons, a trend and land. Each file has its own packing and its own units of time."""
    folder.mkdir(exist_ok=True)
    time = pd.date_range(f"{years[0]}-01", periods=12 * len(years), freq="MS")
    sst = sea_temperature(len(time)).sst.rename(y="lat", x="lon").assign_coords(time=time)
    months = xarray.DataArray(np.arange(len(time)), {"time": time})
    sst = sst + np.sin(months * np.pi / 6) * sst.lat / 8 + months * np.cos(sst.lon / 50) / 20
    for year in years:
        packing = {
            "dtype": "i2",
            "scale_factor": 0.002 + year % 3 / 1000,
            "add_offset": 280.0 + year % 7,
            "_FillValue": -32768,
        }
        units = {
            "units": f"{'days' if year % 2 else 'hours'} since {year - year % 4}-01-01",
            "calendar": "standard",
            "dtype": "i4",
        }
        one = sst.sel(time=str(year)).to_dataset(name="sst")
        one.to_netcdf(folder / f"sst.{year}.nc", format="NETCDF3_CLASSIC", encoding={"sst": packing, "time": units})


def genotypes(samples, variants, seed=0):
    """Copies of the first allele in four populations, with -1 for a missing call."""
    random = np.random.default_rng(seed)
    frequencies = np.clip(random.uniform(0, 1, variants) + random.normal(0, 0.12, (4, variants)), 0.02, 0.98)
    copies = random.binomial(2, frequencies[np.arange(samples) % 4])
    copies[:, 5] = 0
    copies[random.random(copies.shape) < 0.02] = -1
    copies[:, 6] = -1
    return copies


def save_bed(prefix, copies, ids=None, alleles=None, chromosomes=None):
    """Every tenth sample has a parent."""
    samples, variants = copies.shape
    codes = np.pad(np.array([3, 2, 0, 1], np.uint8)[copies.T], ((0, 0), (0, -samples % 4))).reshape(variants, -1, 4)
    packed = (codes << np.array([0, 2, 4, 6], np.uint8)).sum(2, dtype=np.uint8)
    prefix.with_suffix(".bed").write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
    lines = zip(chromosomes or ["1"] * variants, ids or range(variants), alleles or ["A\tG"] * variants, strict=True)
    prefix.with_suffix(".bim").write_text("".join(f"{c}\trs{i}\t0\t{i + 1}\t{a}\n" for c, i, a in lines))
    fam = [f"{i % 4} {i + 1} {i - 3 if i % 10 == 9 else 0} 0 {1 + i // 4 % 2} -9\n" for i in range(samples)]
    prefix.with_suffix(".fam").write_text("".join(fam))
    return prefix.with_suffix(".bed")


def sea_temperature(months=40, seed=0):
    """Three patterns on a grid with land."""
    random = np.random.default_rng(seed)
    lat, lon = np.linspace(80, -80, 9), np.arange(0, 360, 30.0)
    patterns = random.standard_normal((3, lat.size, lon.size)) * np.array([4, 2, 1])[:, None, None]
    field = 288 + np.tensordot(random.standard_normal((months, 3)), patterns, 1)
    field += 0.1 * random.standard_normal(field.shape)
    field[:, 2:5, 3:7] = np.nan
    coordinates = {"time": np.arange(months), "y": ("y", lat, {"units": "degrees_north"}), "x": lon}
    return xarray.Dataset({"sst": (("time", "y", "x"), field)}, coordinates)


def documents(count=60, seed=0):
    """Words of three topics, as a table of document, word and count."""
    random = np.random.default_rng(seed)
    topics = ["sail wind mast harbour tide", "flour oven yeast dough crust", "orbit comet moon lens dust"]
    words = [topics[i % 3].split() * 3 + ["the", "and", "of", "with"] * 4 for i in range(count)]
    drawn = [(f"text {i + 1}", word) for i in range(count) for word in random.choice(words[i], 30)]
    return pd.DataFrame(drawn, columns=["document", "word"]).value_counts(sort=False).reset_index()


if __name__ == "__main__":
    folder = Path(__file__).resolve().parents[2] / "test-data"
    cells(300, 200, "float32").write_h5ad(folder / "cells.h5ad", compression="gzip")
    save_bed(folder / "cohort", genotypes(120, 800))
    sea_temperature().astype("float32").to_netcdf(folder / "sst.nc")
    save_samples(folder / "samples", dtype="float32")
    save_years(folder / "years")
    documents().to_csv(folder / "words.csv", index=False)
