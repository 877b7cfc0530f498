"""Writes the files of this folder again. Run it with the Python of .build/venv."""

from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from sklearn.datasets import load_digits

HERE = Path(__file__).parent


def write_digits() -> None:
    digits = load_digits()
    header = ",".join(["image", *digits.feature_names])
    lines = [
        ",".join([f"digit{digit}-{index:04d}", *map(str, pixels.astype(int))])
        for index, (digit, pixels) in enumerate(zip(digits.target, digits.data, strict=True))
    ]
    (HERE / "digits.csv").write_text("\n".join([header, *lines[:-20], ""]))
    (HERE / "digits-new.csv").write_text("\n".join([header, *lines[-20:], ""]))


def write_sparse() -> None:
    random = np.random.default_rng(1)
    counts = (random.random((300, 200)) < 0.03) * random.integers(1, 6, (300, 200))
    scipy.io.mmwrite(HERE / "sparse.mtx", scipy.sparse.coo_array(counts))


def write_dense() -> None:
    random = np.random.default_rng(2)
    left = np.linalg.qr(random.standard_normal((120, 40)))[0]
    right = np.linalg.qr(random.standard_normal((40, 40)))[0]
    np.save(HERE / "dense.npy", (left / np.arange(1, 41) @ right.T).astype(np.float32))


if __name__ == "__main__":
    write_digits()
    write_sparse()
    write_dense()
