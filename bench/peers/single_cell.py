"""scanpy's way from raw counts to components: python -m bench.peers.single_cell FILE OUT."""

import sys
from pathlib import Path

import numpy as np
import scanpy


def main(file: str, out: Path) -> None:
    cells = scanpy.read_h5ad(file)
    scanpy.pp.normalize_total(cells, target_sum=10_000)
    scanpy.pp.log1p(cells)
    cells = cells[:, cells.var.highly_variable].copy()
    scanpy.pp.scale(cells, max_value=10)
    scanpy.pp.pca(cells, n_comps=50, svd_solver="covariance_eigh")
    np.save(out / "scores.npy", cells.obsm["X_pca"])
    np.save(out / "V.npy", cells.varm["PCs"])
    np.savetxt(out / "eigenvalues", cells.uns["pca"]["variance"])


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
