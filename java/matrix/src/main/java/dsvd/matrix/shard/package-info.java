/** dsvd's own files of a matrix, in Arrow or Parquet, as a source. Uses {@code dsvd.matrix} and {@code parquet}. */
@NullMarked
package dsvd.matrix.shard;

import org.jspecify.annotations.NullMarked;
