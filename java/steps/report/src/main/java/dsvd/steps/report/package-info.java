/** The commands for reports, and the tables and pages of campaigns. Uses {@code dsvd.report}, {@code dsvd.matrix} and {@code dsvd.steps.cli}. */
@NullMarked
package dsvd.steps.report;

import org.jspecify.annotations.NullMarked;
