/** What all tables share, as text or in columns: choosing columns, and lists of entries. Uses {@code dsvd.formats}. */
@NullMarked
package dsvd.formats.table;

import org.jspecify.annotations.NullMarked;
