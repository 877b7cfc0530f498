/** The commands that run the solver: {@code svd}, {@code plan} and {@code project}. */
@NullMarked
package dsvd.steps.svd;

import org.jspecify.annotations.NullMarked;
