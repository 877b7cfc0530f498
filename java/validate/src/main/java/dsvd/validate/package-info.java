/**
 * Checks a result against its matrix, in float64. Its products and its formulas of the transforms are its own. It shares
 * with the solver the readers, OpenBLAS and the sweeps of {@code dsvd.matrix.preprocess}.
 *
 * <p>Here T is the tall form of the matrix after centring and scaling, P the factor on its long side and Q the one on its
 * short side. All values are multiplied by a power of two that brings σ₁ near 1, so that squares stay in range.
 */
@NullMarked
package dsvd.validate;

import org.jspecify.annotations.NullMarked;
