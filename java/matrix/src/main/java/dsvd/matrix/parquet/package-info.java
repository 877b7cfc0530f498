/**
 * Parquet files a page at a time, on Parquet's own Thrift structures. The file reader and writer of parquet-hadoop hold
 * a whole row group, which can be gigabytes, and need Hadoop. Uses {@code dsvd.matrix}.
 */
@NullMarked
package dsvd.matrix.parquet;

import org.jspecify.annotations.NullMarked;
