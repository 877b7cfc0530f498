"""What has labels is matched by them. The truth is the same call with all in order, or NumPy."""

import anndata
import dsvd
import numpy as np
import pandas as pd
import pytest
import xarray
from dsvd._keywords import reworded
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("error::dsvd.DsvdWarning")

GENES = list("abcdefghijk") + ['é "l"']
ORDER = np.random.default_rng(1).permutation(12)


def values(matrix):
    return np.linalg.svd(matrix, compute_uv=False)[:2]


def annotated(A, **var):
    return anndata.AnnData(A, pd.DataFrame(index=[f"c{i}" for i in range(len(A))]), pd.DataFrame(var, GENES))


@pytest.mark.parametrize("kind", ["anndata", "xarray", "numbers", "default"])
def test_new_columns_in_another_order_give_the_same_scores(A, kind):
    X = annotated(A) if kind == "anndata" else pd.DataFrame(A, columns=ORDER * 7 if kind == "numbers" else None)
    if kind == "xarray":
        X = xarray.DataArray(A, {"gene": GENES}, ("cell", "gene"))
    pca = dsvd.PCA(2)
    scores = pca.fit_transform(X)
    assert_allclose(pca.transform(getattr(X, "iloc", X)[:, ORDER]), scores, atol=1e-6)


def test_a_backed_anndata_goes_by_the_names_that_it_has_in_memory(A, tmp_path):
    with pd.option_context("future.infer_string", False):
        annotated(A, symbol=[gene * 2 for gene in GENES]).write_h5ad(tmp_path / "a.h5ad")
    backed = anndata.read_h5ad(tmp_path / "a.h5ad", backed="r")
    backed.var_names = GENES[::-1]
    weights = pd.Series(np.linspace(1, 3, 12), GENES)
    result = dsvd.svd(backed, 2, column_weights=weights, var_labels="symbol")
    assert_allclose(result.S, values(A * weights.to_numpy()[::-1]))
    assert result.frame("V").index[-1] == ("a", GENES[-1] * 2) and result.validate()
    pca = dsvd.PCA(2)
    scores = pca.fit_transform(annotated(A[:, ::-1]))
    assert_allclose(pca.transform(backed), scores, atol=1e-6)
    assert [file.name for file in tmp_path.glob("a.*")] == ["a.h5ad"]


def test_python_shows_that_a_10x_matrix_needs_transpose(tmp_path):
    (tmp_path / "matrix.mtx").write_text("%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 3\n2 2 4\n")
    (tmp_path / "genes.tsv").write_text("g1\ta\ng2\tb\n")
    (tmp_path / "barcodes.tsv").write_text("AC\nGT\n")
    with pytest.warns(dsvd.DsvdWarning, match="add transpose=True"):
        dsvd.svd(tmp_path, 1)


def test_weights_and_masks_go_by_their_index(A):
    frame = pd.DataFrame(A, columns=GENES)
    weights, columns = pd.Series(np.linspace(1, 3, 12), GENES), pd.Series(np.arange(12) > 2, GENES)
    rows = pd.Series(np.arange(60) < 25)
    truth = values((A * weights.to_numpy())[:25, 3:])
    options = {"keep_rows": rows[::-1], "keep_columns": columns.iloc[ORDER], "column_weights": weights.iloc[ORDER]}
    result = dsvd.svd(frame, 2, **options)
    assert_allclose(result.S, truth)
    assert result.validate()
    options |= {"keep_rows": rows, "column_weights": dict(weights[::-1])}
    assert_allclose(dsvd.svd(frame[::-1].T, 2, transpose=True, **options).S, truth)
    assert_allclose(dsvd.TruncatedSVD(2, options=options).fit(frame).singular_values_, truth)
    with pytest.raises(ValueError, match='no weight for the columns "a"'):
        dsvd.svd(frame, 2, column_weights=weights[1:])
    with pytest.warns(dsvd.DsvdWarning, match="by position"):
        dsvd.svd(A, 2, column_weights=weights)


def test_a_data_array_weighs_a_field_by_its_coordinates(A, tmp_path):
    grid = {"lat": [-10.0, 0, 10], "lon": [0.0, 90, 180, 270]}
    xarray.DataArray(A.reshape(60, 3, 4), {"time": range(60), **grid}, name="v").to_netcdf(tmp_path / "v.nc")
    area = xarray.DataArray(np.linspace(1, 3, 12).reshape(3, 4), grid)
    assert_allclose(dsvd.svd(tmp_path / "v.nc", 2, column_weights=area[::-1].T).S, values(A * area.values.ravel()))


def test_types_of_features_and_logarithms_are_known_in_memory(A):
    adata = annotated(abs(A), feature_types=pd.Categorical(["Peaks"] * 2 + ["Gene Expression"] * 10))
    adata.obs["good"] = (np.arange(60) < 30).astype(int)
    adata.uns["log1p"] = {"base": None}
    with pytest.warns(dsvd.DsvdWarning) as caught:
        dsvd.svd(adata, 2, log1p=True)
    said = " ".join(str(warning.message) for warning in caught)
    assert 'feature_type="Peaks"' in said and "logarithms already" in said
    adata.layers["counts"] = adata.X
    dsvd.pca(adata, layer="counts", feature_type="Gene Expression", keep_rows="good", mask_var=np.ones(12, int))
    truth = abs(A)[:30, 2:]
    assert_allclose(adata.uns["pca"]["variance"][:2], values(truth - truth.mean(0)) ** 2 / 29)
    assert adata.obsm["X_pca"].shape == (60, 9)


def test_totals_can_be_taken_over_the_fitted_genes(A):
    adata = annotated(abs(A))
    pca = dsvd.PCA(2, options={"normalize": "total=10", "result_columns": True})
    scores = pca.fit_transform(adata[:, 3:])
    with pytest.warns(dsvd.DsvdWarning, match="are ignored"):
        assert_allclose(pca.transform(adata), scores, atol=1e-6)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Use --missing zero to read it.", 'Use missing="zero" to read it.'),
        ("--k is 9. Add --transpose, or --autosomes 29.", "n_comps is 9. Add transpose=True, or autosomes=29."),
        ("Give --autosomes N, which is 18.", "Give autosomes=N, which is 18."),
        ("The least that works is --memory 1.5GB.", 'The least that works is memory="1.5GB".'),
        ('The label "--scale" needs --keep-rows.', 'The label "--scale" needs keep_rows.'),
        ("Use plink2 --vcf FILE --out NEW. Or --maf.", "Use plink2 --vcf FILE --out NEW. Or maf."),
    ],
)
def test_messages_name_keywords(message, expected):
    assert reworded(message, {"k": "n_comps"}) == expected
