"""One peer on a GPU as a whole process, from the user's file to the factors on disk."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from bench.peers.solve import Factors, column_means, load


def cupy_svds(matrix: Any, k: int, center: bool = False, **settings: Any) -> Factors:
    import cupy
    from cupyx.scipy.sparse import csr_matrix
    from cupyx.scipy.sparse.linalg import LinearOperator, svds

    a = cupy.asarray(matrix) if isinstance(matrix, np.ndarray) else csr_matrix(matrix)
    if center:
        plain, mean = a, cupy.asarray(column_means(matrix))

        def times(x: Any) -> Any:
            return plain @ x - mean @ x

        def transposed_times(y: Any) -> Any:
            return plain.T @ y - (mean * y.sum() if y.ndim == 1 else cupy.outer(mean, y.sum(axis=0)))

        a = LinearOperator(
            a.shape, matvec=times, rmatvec=transposed_times, matmat=times, rmatmat=transposed_times, dtype=a.dtype
        )
    u, s, vt = svds(a, k, **settings)
    return u.get(), s.get(), vt.T.get()


def torch_lowrank(matrix: Any, k: int, center: bool = False, device: str = "cuda", **settings: Any) -> Factors:
    import torch

    if isinstance(matrix, np.ndarray):
        a = torch.from_numpy(matrix).to(device)
    else:
        entries = matrix.tocoo()
        places = np.stack([entries.row, entries.col]).astype(np.int64)
        a = torch.sparse_coo_tensor(places, entries.data, entries.shape, device=device).coalesce()
    mean = torch.from_numpy(column_means(matrix)).to(device)[None, :] if center else None
    u, s, v = torch.svd_lowrank(a, M=mean, **settings)
    return u[:, :k].cpu().numpy(), s[:k].cpu().numpy(), v[:, :k].cpu().numpy()


def bandwidth() -> float:
    """The bytes a second that a copy within the GPU reads and writes."""
    import cupy
    from cupyx.profiler import benchmark

    source, target = cupy.ones(1 << 27, "float32"), cupy.empty(1 << 27, "float32")
    return float(2 * source.nbytes / benchmark(cupy.copyto, (target, source), n_repeat=20).gpu_times.min())


if __name__ == "__main__":
    name, file, k, settings, out = sys.argv[1:]
    solver = cupy_svds if name == "cupy" else torch_lowrank
    for letter, factor in zip("USV", solver(load(file), int(k), **json.loads(settings)), strict=True):
        np.save(Path(out) / f"{letter}.npy", factor)
