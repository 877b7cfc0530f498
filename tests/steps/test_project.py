"""bin/dsvd project, against scikit-learn."""

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from table_samples import frame


def test_new_rows_get_the_scores_of_scikit_learn(dsvd, tmp_path):
    random = np.random.default_rng(3)
    table = frame(random.standard_normal((220, 12)) @ random.standard_normal((12, 12)) + 1e6)
    train, new = table[:200], table[200:]
    train.to_csv(tmp_path / "train.csv")
    new[new.columns[::-1]].to_parquet(tmp_path / "new.parquet")
    dsvd("svd", tmp_path / "train.csv", "--k", 4, "--center", "--scale", "--out", tmp_path / "result")
    dsvd("project", tmp_path / "result", tmp_path / "new.parquet", "--out", tmp_path / "projection")

    pca = PCA(4, svd_solver="full").fit((train - train.mean()) / train.std())
    expected = pca.transform((new - train.mean()) / train.std())
    twin = pd.read_parquet(tmp_path / "projection" / "scores.parquet").set_index("label")
    assert list(twin.index) == list(new.index)
    assert np.array_equal(twin, np.load(tmp_path / "projection" / "scores.npy"))
    np.testing.assert_allclose(twin, expected, atol=1e-7)
