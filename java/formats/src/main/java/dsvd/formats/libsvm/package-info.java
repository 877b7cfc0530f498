/** LIBSVM and svmlight files. Uses {@code dsvd.formats.text}. */
@NullMarked
package dsvd.formats.libsvm;

import org.jspecify.annotations.NullMarked;
