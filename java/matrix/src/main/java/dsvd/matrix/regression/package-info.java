/** The least-squares fit of every column by a few covariates. Uses {@code dsvd.matrix.prepare}. */
@NullMarked
package dsvd.matrix.regression;

import org.jspecify.annotations.NullMarked;
