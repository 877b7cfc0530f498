import tempfile

import numpy as np
import pytest


@pytest.fixture
def A():
    """Values that fall off, around column means that are not 0."""
    random = np.random.default_rng(0)
    return random.standard_normal((60, 12)) * 0.7 ** np.arange(12) @ random.standard_normal((12, 12)) + np.arange(12)


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The folder of temporary files."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder
