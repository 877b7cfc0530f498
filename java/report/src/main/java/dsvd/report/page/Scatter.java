package dsvd.report.page;

import java.util.List;

/**
 * Points in many components, of which the reader chooses two, and a label to colour them by. {@code scatter.js} draws it.
 *
 * @param noun what a point is, such as "Row"
 * @param numbers for each point, its place among all of its kind, from 1
 */
public record Scatter(
        String title, String caption, String noun, List<Long> numbers, List<Component> components, List<Label> labels)
        implements Figure {
    public record Component(String name, Decimals values) {}

    /** For each point, {@code codes} has the index of its text. */
    public record Label(String name, List<String> texts, List<Integer> codes) {}
}
