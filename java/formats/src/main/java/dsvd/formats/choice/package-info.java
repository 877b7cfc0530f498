/** What users say about rows and columns: masks, lists of labels and weights. Uses the readers of {@code dsvd.formats}. */
@NullMarked
package dsvd.formats.choice;

import org.jspecify.annotations.NullMarked;
