/** Delimited text in any layout. Uses {@code dsvd.formats.text} and {@code dsvd.formats.table}. */
@NullMarked
package dsvd.formats.csv;

import org.jspecify.annotations.NullMarked;
