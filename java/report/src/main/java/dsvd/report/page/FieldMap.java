package dsvd.report.page;

import java.util.List;

/**
 * Values on a grid, in colours that diverge from zero. {@code map.js} draws it.
 *
 * @param values row by row from the least y, each from the least x
 */
public record FieldMap(String title, String caption, Axis x, Axis y, Decimals values) implements Figure {
    /**
     * One side of the grid.
     *
     * @param edges ascending, and one more than there are cells
     * @param inverse whether it runs down the page, as the rows of an image do
     */
    public record Axis(String label, List<Double> edges, boolean inverse) {}
}
