/** The labelled Parquet and CSV twins of a result's NumPy files. Uses {@code dsvd.matrix}. */
@NullMarked
package dsvd.formats.result;

import org.jspecify.annotations.NullMarked;
