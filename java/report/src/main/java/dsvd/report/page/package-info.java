/**
 * The parts of a self-contained page: notices, tiles, tables and figures. Every string given to them is text, never
 * markup. Uses {@code dsvd.matrix}, and embeds Apache ECharts.
 */
@NullMarked
package dsvd.report.page;

import org.jspecify.annotations.NullMarked;
