package dsvd.solver.plan;

import java.util.Locale;

/** How a rank cuts its share of the tall form into batches. */
public enum Batching {
    /** Into runs of rows. The fused product needs one sweep. */
    COLLINEAR,
    /** Into runs of columns. The product with AᵀA needs two sweeps. */
    ORTHOGONAL;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
