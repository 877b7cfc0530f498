/** The commands that make shards. Uses {@code dsvd.formats} and {@code dsvd.steps.cli}. */
@NullMarked
package dsvd.steps.prepare;

import org.jspecify.annotations.NullMarked;
