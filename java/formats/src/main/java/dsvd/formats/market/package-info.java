/** Matrix Market files, and the 10x Genomics folders around them. Uses {@code dsvd.formats.text}. */
@NullMarked
package dsvd.formats.market;

import org.jspecify.annotations.NullMarked;
