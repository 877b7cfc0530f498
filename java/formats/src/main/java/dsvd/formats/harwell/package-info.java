/** Harwell-Boeing and Rutherford-Boeing files. Uses {@code dsvd.formats.text}. */
@NullMarked
package dsvd.formats.harwell;

import org.jspecify.annotations.NullMarked;
