/** The JSON files of a result, and the rules by which they are read. Uses {@code dsvd.matrix} and {@code transform}. */
@NullMarked
package dsvd.matrix.result;

import org.jspecify.annotations.NullMarked;
