/**
 * Shards and results on disk: the manifest, tiles, labels and the summary, with the few values that every step shares.
 * Uses no other package of dsvd.
 */
@NullMarked
package dsvd.matrix;

import org.jspecify.annotations.NullMarked;
