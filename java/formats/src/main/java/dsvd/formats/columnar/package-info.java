/**
 * Parquet and Arrow tables, streamed a column at a time, so that memory depends neither on the size of a row group nor on
 * the number of columns. Uses {@code dsvd.formats.table} and {@code dsvd.matrix.parquet}.
 */
@NullMarked
package dsvd.formats.columnar;

import org.jspecify.annotations.NullMarked;
