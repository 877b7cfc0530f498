package dsvd.compute;

/** Factorisations of small matrices, by OpenBLAS. No argument is changed, and each may be empty. */
public final class Lapack {
    /** Eigenvalues in descending order, with their vectors as columns. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Eigen(double[] values, Small vectors) {}

    /** The thin {@code A = left · diag(values) · rightᵀ}, with values in descending order. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Svd(Small left, double[] values, Small right) {}

    private Lapack() {}

    /** The {@code count} largest eigenpairs of the symmetric matrix whose lower triangle {@code a} holds. */
    public static Eigen eigen(Small a, int count) {
        throw new UnsupportedOperationException();
    }

    public static Svd svd(Small a) {
        throw new UnsupportedOperationException();
    }

    static Small multiply(Small left, Small right) {
        throw new UnsupportedOperationException();
    }
}
