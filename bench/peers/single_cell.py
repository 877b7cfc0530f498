"""scanpy's way from raw counts to components: python -m bench.peers.single_cell FILE|FOLDER OUT."""

import sys
from pathlib import Path

import anndata
import numpy as np
import scanpy


def of_file(file: Path) -> anndata.AnnData:
    cells = scanpy.read_h5ad(file)
    scanpy.pp.normalize_total(cells, target_sum=10_000)
    scanpy.pp.log1p(cells)
    cells = cells[:, cells.var.highly_variable].copy()
    scanpy.pp.scale(cells, max_value=10)
    return cells


def of_samples(folder: Path) -> anndata.AnnData:
    cells = anndata.concat({file.name: scanpy.read_h5ad(file) for file in folder.iterdir()}, label="file")
    scanpy.pp.filter_cells(cells, min_genes=200)
    mitochondrial = cells.X @ cells.var_names.str.startswith("MT-").astype("f4")
    if not (kept := mitochondrial <= 0.15 * np.asarray(cells.X.sum(axis=1)).ravel()).all():
        cells = cells[kept].copy()
    scanpy.pp.filter_genes(cells, min_cells=3)
    scanpy.pp.normalize_total(cells, target_sum=10_000)
    scanpy.pp.log1p(cells)
    scanpy.pp.highly_variable_genes(cells, n_top_genes=2000, batch_key="file", subset=True)
    # Given a category, regress_out fits a model for each gene. Indicators give the same residuals many times as fast.
    files = cells.obs.file.cat.categories[1:]
    for name in files:
        cells.obs[name] = (cells.obs.file == name).astype("f4")
    scanpy.pp.regress_out(cells, list(files))
    scanpy.pp.scale(cells)
    return cells


def main(path: Path, out: Path) -> None:
    cells = of_samples(path) if path.is_dir() else of_file(path)
    scanpy.pp.pca(cells, n_comps=50, svd_solver="covariance_eigh")
    np.save(out / "scores.npy", cells.obsm["X_pca"])
    np.save(out / "V.npy", cells.varm["PCs"])
    np.savetxt(out / "eigenvalues", cells.uns["pca"]["variance"])


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
