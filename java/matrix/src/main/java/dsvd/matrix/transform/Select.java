package dsvd.matrix.transform;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.SelectedSource;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.tile.Storage;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the rows and columns whose coordinates lie in some ranges. The checksum is that of the masks.
 *
 * @param rows how many are chosen, or null if no range is about rows
 */
public record Select(
        String ranges, @Nullable Long rows, @Nullable Long columns, String checksum) implements EntryStep {
    public static String fileOf(Side side) {
        return "selected-" + side + ".npy";
    }

    /** The view of a source on which this step, if a transform has it, reads only what it keeps. */
    public static MatrixSource view(MatrixSource source, Transform transform) {
        return transform.has(Select.class)
                        && source.storage() == Storage.DENSE
                        && !(source instanceof GenotypeCalls || source instanceof SelectedSource)
                ? new SelectedSource(source)
                : source;
    }

    /** Tells such a view what is kept. */
    public static void narrow(MatrixSource view, Map<Side, BitSet> masks) {
        if (view instanceof SelectedSource selected) {
            selected.select(masks.get(Side.ROWS), masks.get(Side.COLUMNS));
        }
    }

    /** The masks that a result holds for this input. */
    public Map<Side, BitSet> stored(Path result, MatrixSource input) {
        return sides().stream()
                .collect(Collectors.toMap(
                        side -> side, side -> Masks.read(result.resolve(fileOf(side)), side.length(input))));
    }

    /** Those that the ranges are about, once it is fitted. */
    public List<Side> sides() {
        return Stream.of(Side.values())
                .filter(side -> (side == Side.ROWS ? rows : columns) != null)
                .toList();
    }

    @Override
    public String file() {
        return fileOf(columns == null ? Side.ROWS : Side.COLUMNS);
    }

    @Override
    public Map<String, Object> flags() {
        return Map.of(name(), ranges);
    }

    @Override
    public String key() {
        return name() + checksum;
    }

    @Override
    public String description() {
        return "Only the " + (rows == null ? "" : Figures.of(rows) + " rows") + (sides().size() > 1 ? " and " : "")
                + (columns == null ? "" : Figures.of(columns) + " columns") + " within " + ranges + " are kept.";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        Map<Side, BitSet> masks = parameters.selected(this);
        narrow(matrix.source(), masks);
        masks.forEach((side, mask) -> matrix.keep(side, mask, "--select " + ranges));
        Map<Side, Long> counts = new EnumMap<>(Side.class);
        masks.forEach((side, mask) -> counts.put(side, (long) mask.cardinality()));
        return new Select(ranges, counts.get(Side.ROWS), counts.get(Side.COLUMNS), checksumOf(masks));
    }

    public static String checksumOf(Map<Side, BitSet> masks) {
        return Sha256.of(Stream.of(Side.values())
                .filter(masks::containsKey)
                .map(side -> side + Masks.checksum(Objects.requireNonNull(masks.get(side))))
                .collect(Collectors.joining()));
    }
}
