/** Users' files: what a reader is given, what it hands on, and which reader a file needs. Uses {@code dsvd.matrix}. */
@NullMarked
package dsvd.formats;

import org.jspecify.annotations.NullMarked;
