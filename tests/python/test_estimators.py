"""The estimators, against scikit-learn's."""

import pickle
from unittest import SkipTest

import dsvd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from dsvd import _estimators, _matrices
from dsvd._svd import solve
from numpy.testing import assert_allclose
from sklearn import decomposition
from sklearn.base import clone
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

pytestmark = pytest.mark.filterwarnings("error::dsvd.DsvdWarning")
CLOSE = {"rtol": 1e-6, "atol": 1e-7}


def assert_same_attributes(ours, theirs):
    names = [name for name in vars(theirs) if name.endswith("_") and not name.startswith("_")]
    assert "components_" in names
    for name in names:
        if name == "feature_names_in_":
            assert list(ours.feature_names_in_) == list(theirs.feature_names_in_)
        else:
            assert_allclose(getattr(ours, name), getattr(theirs, name), err_msg=name, **CLOSE)


@pytest.mark.parametrize(
    "name, parameters, form",
    [
        ("PCA", {"n_components": 4, "whiten": True}, np.asfortranarray),
        ("PCA", {"n_components": 0.9}, np.asarray),
        ("PCA", {}, np.asarray),
        ("PCA", {"n_components": 3}, scipy.sparse.csc_matrix),
        ("TruncatedSVD", {"n_components": 3}, scipy.sparse.coo_array),
        ("TruncatedSVD", {}, lambda A: A + 1e5),
    ],
)
def test_attributes_signs_and_scores_are_those_of_scikit_learn(A, name, parameters, form):
    ours, theirs = clone(getattr(dsvd, name)(**parameters)), getattr(decomposition, name)(**parameters)
    fitted, new = form(A[:50]), form(A[50:])
    assert_allclose(ours.fit_transform(fitted), theirs.fit_transform(fitted), **CLOSE)
    assert_same_attributes(ours, theirs)
    scores = ours.transform(new)
    assert_allclose(scores, theirs.transform(new), **CLOSE)
    assert_allclose(ours.inverse_transform(scores), theirs.inverse_transform(scores), **CLOSE)
    assert list(ours.get_feature_names_out()) == list(theirs.get_feature_names_out())


@pytest.mark.parametrize("name", ["PCA", "TruncatedSVD"])
def test_files_are_fitted_and_transformed_by_a_pickled_estimator(A, name, tmp_path, temporary):
    frame = pd.DataFrame(A, [f"row{i}" for i in range(60)], list("abcdefghijkl"))
    frame.to_csv(tmp_path / "a.csv")
    frame.iloc[:5, ::-1].to_csv(tmp_path / "reversed.csv")
    ours = pickle.loads(pickle.dumps(getattr(dsvd, name)(3).fit(tmp_path / "a.csv")))
    theirs = getattr(decomposition, name)(3).fit(frame)
    assert_same_attributes(ours, theirs)
    assert_allclose(ours.transform(tmp_path / "reversed.csv"), theirs.transform(frame[:5]), **CLOSE)
    assert list(temporary.iterdir()) == []


def test_transforms_among_the_options_apply_to_new_rows(A):
    ours = dsvd.PCA(3, whiten=True, options={"scale": True}).fit(A[:50])
    theirs = make_pipeline(StandardScaler(), decomposition.PCA(3, whiten=True)).fit(A[:50])
    scores = ours.transform(A[50:])
    assert_allclose(scores, theirs.transform(A[50:]), **CLOSE)
    assert_allclose(ours.inverse_transform(scores), theirs.inverse_transform(scores), **CLOSE)

    counts = scipy.sparse.csr_array(np.random.default_rng(0).poisson(0.6, (60, 12)))
    ours = dsvd.TruncatedSVD(3, options={"tfidf": True}).fit(counts[:50])
    theirs = make_pipeline(TfidfTransformer(), decomposition.TruncatedSVD(3)).fit(counts[:50])
    assert_same_attributes(ours, theirs[-1])
    assert_allclose(ours.transform(counts[50:]), theirs.transform(counts[50:]), **CLOSE)
    with pytest.raises(ValueError, match="only centring and scaling"):
        ours.inverse_transform(scores)


@pytest.mark.long
@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("name", ["PCA", "TruncatedSVD"])
def test_every_check_of_check_estimator(name, monkeypatch):
    """The checks fit the same few matrices many times. Equal solves share a JVM, but not in the check that
    fitting twice gives the same."""
    solved = {}

    def solve_once(given, k, *options, **keywords):
        matrix = _matrices.values_of(given)
        if scipy.sparse.issparse(matrix):
            parts = (matrix.format, matrix.data, matrix.indices, matrix.indptr)
        else:
            parts = (matrix.strides, matrix.tobytes())
        key = pickle.dumps((k, options, _matrices.labels_of(given), matrix.shape, matrix.dtype.str, parts))
        if key not in solved:
            solved[key] = solve(given, k, *options, **keywords)
        return solved[key]

    checks = list(estimator_checks_generator(getattr(dsvd, name)()))
    assert len(checks) > 40
    for estimator, check in checks:
        title = check.func.__name__
        monkeypatch.setattr(_estimators, "solve", solve if "idempotent" in title else solve_once)
        try:
            check(estimator)
        except SkipTest:
            # scikit-learn itself skips it, unless SciPy was imported in its array API mode.
            assert title == "check_array_api_input"


def test_rows_that_were_left_out_of_the_fit_have_scores(A):
    kept = np.arange(60) % 3 > 0
    pca = dsvd.PCA(3, options={"keep_rows": kept})
    truth = decomposition.PCA(3).fit(A[kept]).transform(A)
    assert_allclose(pca.fit_transform(A), truth, atol=1e-6)
    A[4, 2] = truth[4] = np.nan
    pca = dsvd.PCA(3, options={"keep_rows": kept, "missing": "drop-rows"}).fit(np.nan_to_num(A))
    assert (np.isnan(pca.transform(A)) == np.isnan(truth)).all()


@pytest.mark.parametrize(("share", "mean"), [(0.7, 0), (0.95, 1000)])
def test_a_share_of_the_variance_is_met_by_the_fewest_components(A, share, mean):
    ratios = decomposition.TruncatedSVD(11, algorithm="arpack").fit(A + mean).explained_variance_ratio_
    ours = dsvd.TruncatedSVD(share).fit(A + mean)
    assert ours.n_components_ == 1 + np.searchsorted(np.cumsum(ratios), share)
    assert_allclose(ours.explained_variance_ratio_, ratios[: ours.n_components_], rtol=1e-5)
