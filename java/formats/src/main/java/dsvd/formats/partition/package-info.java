/** Turns what a reader finds into shards, within a memory budget. Uses {@code dsvd.formats} and {@code dsvd.matrix}. */
@NullMarked
package dsvd.formats.partition;

import org.jspecify.annotations.NullMarked;
