/** A matrix as a source of tiles, with its labels and its origin. Uses {@code tile}, {@code file} and {@code runtime}. */
@NullMarked
package dsvd.matrix;

import org.jspecify.annotations.NullMarked;
