/** How a matrix is cut into tiles, what they hold, and the loops over their values. Uses {@code file} and the kernels. */
@NullMarked
package dsvd.matrix.tile;

import org.jspecify.annotations.NullMarked;
