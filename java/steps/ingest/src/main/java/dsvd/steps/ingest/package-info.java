/** The options of every command that reads a user's file. Uses {@code dsvd.formats}. */
@NullMarked
package dsvd.steps.ingest;

import org.jspecify.annotations.NullMarked;
