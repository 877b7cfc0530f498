/**
 * Makes one source from another as its tiles are read: with fewer rows or columns, and with other values. It knows no
 * transform; the solver's steps and the validator each bring their own arithmetic. Uses {@code dsvd.matrix}.
 */
@NullMarked
package dsvd.matrix.preprocess;

import org.jspecify.annotations.NullMarked;
