/**
 * Reads Parquet files a page at a time, on Parquet's own Thrift structures. The libraries' readers hold whole column
 * chunks; see docs/architecture.md. Uses {@code file}.
 */
@NullMarked
package dsvd.matrix.parquet;

import org.jspecify.annotations.NullMarked;
