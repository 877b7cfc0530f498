/** HTML reports of results. Uses {@code dsvd.matrix} and {@code dsvd.steps.cli}. */
@NullMarked
package dsvd.steps.report;

import org.jspecify.annotations.NullMarked;
