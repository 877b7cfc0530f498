package dsvd.matrix.transform;

import dsvd.matrix.file.Sha256;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Figures;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Leaves out rows by their counts, and then columns, as scanpy's {@code filter_cells} and {@code filter_genes} do. A gene is in a
 * cell where its value is above 0.
 *
 * @param limits in the order in which they apply
 * @param checksum that of the columns which the patterns name
 */
public record Filter(List<Limit> limits, String checksum) implements EntryStep {
    public static final String MIN_GENES = "min-genes";
    public static final String MAX_GENES = "max-genes";
    public static final String MIN_COUNTS = "min-counts";
    public static final String MAX_COUNTS = "max-counts";
    public static final String MAX_SHARE = "max-share";
    public static final String MIN_CELLS = "min-cells";

    /**
     * One option. A row or column that is just at the bound stays.
     *
     * @param pattern of the labels of the columns whose share of a row's total is bounded
     * @param removed of the rows or columns that the earlier limits have left
     */
    public record Limit(String flag, @Nullable String pattern, double bound, long removed) {
        public Side side() {
            return flag.equals(MIN_CELLS) ? Side.COLUMNS : Side.ROWS;
        }

        String value() {
            return (pattern == null ? "" : pattern + "=")
                    + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
        }

        /** Such as {@code --min-genes 200}. */
        public String option() {
            return "--" + flag + " " + value();
        }

        Limit removing(long count) {
            return new Limit(flag, pattern, bound, count);
        }
    }

    public static String fileOf(Side side) {
        return "filtered-" + side + ".npy";
    }

    /** The file that marks the columns which the pattern of this limit names. */
    public static String fileOfPattern(int limit) {
        return "share-columns-" + (limit + 1) + ".npy";
    }

    public List<Limit> on(Side side) {
        return limits.stream().filter(limit -> limit.side() == side).toList();
    }

    @Override
    public String file() {
        return fileOf(limits.getFirst().side());
    }

    @Override
    public Map<String, Object> flags() {
        Map<String, Object> flags = new LinkedHashMap<>();
        limits.forEach(limit -> flags.merge(limit.flag, limit.value(), (earlier, next) -> earlier + "," + next));
        return flags;
    }

    @Override
    public String description() {
        return limits.stream()
                .map(limit ->
                        limit.option() + " removes " + Figures.of(limit.removed) + " of the " + limit.side() + ".")
                .collect(Collectors.joining(" "));
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        if (!parameters.fits()) {
            Stream.of(Side.values())
                    .filter(side -> !on(side).isEmpty())
                    .forEach(side ->
                            matrix.keep(side, parameters.chosen(fileOf(side), side, name()), "the result's filter"));
            return this;
        }
        List<BitSet> named = new ArrayList<>();
        for (Limit limit : on(Side.ROWS)) {
            named.add(
                    limit.pattern == null
                            ? new BitSet()
                            : parameters.matching(fileOfPattern(named.size()), limit.pattern));
        }
        FilterPass pass = new FilterPass(matrix, on(Side.ROWS), named);
        List<Limit> fitted =
                new ArrayList<>(pass.keepRows(parameters, !on(Side.COLUMNS).isEmpty()));
        on(Side.COLUMNS).forEach(limit -> fitted.add(pass.keepColumns(parameters, limit)));
        Filter filter = new Filter(fitted, checksumOf(named));
        matrix.progress().note(filter.description());
        return filter;
    }

    public static String checksumOf(List<BitSet> named) {
        return Sha256.of(named.stream().map(Masks::checksum).collect(Collectors.joining()));
    }
}
