/** HTML reports of results. Uses {@code dsvd.matrix}. */
@NullMarked
package dsvd.report;

import org.jspecify.annotations.NullMarked;
