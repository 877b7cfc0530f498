/** The .npy files of NumPy, and the .npz archives of NumPy and SciPy. Uses {@code dsvd.formats}. */
@NullMarked
package dsvd.formats.numpy;

import org.jspecify.annotations.NullMarked;
