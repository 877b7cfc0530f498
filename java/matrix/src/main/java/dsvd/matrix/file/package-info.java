/** Files that appear whole or not at all, scratch folders, and JSON. It knows nothing of matrices. Uses {@code runtime}. */
@NullMarked
package dsvd.matrix.file;

import org.jspecify.annotations.NullMarked;
