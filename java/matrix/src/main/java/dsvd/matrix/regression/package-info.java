/** The least-squares fit of every column by a few covariates. Uses {@code dsvd.matrix.preprocess}. */
@NullMarked
package dsvd.matrix.regression;

import org.jspecify.annotations.NullMarked;
