/** Text as users save it, turned into lines of bytes and numbers. Uses {@code dsvd.matrix}. */
@NullMarked
package dsvd.formats.text;

import org.jspecify.annotations.NullMarked;
