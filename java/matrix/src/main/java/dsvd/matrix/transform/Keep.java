package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Figures;
import java.util.BitSet;
import java.util.Map;

/** Keeps the rows or the columns that the user has chosen {@code by} a boolean column or a file. The checksum is that of the mask. */
public sealed interface Keep extends EntryStep {
    /** The name of each record is its name in a summary. */
    record KeepRows(String by, long chosen, String checksum) implements Keep {}

    record KeepColumns(String by, long chosen, String checksum) implements Keep {}

    String by();

    long chosen();

    String checksum();

    default Side side() {
        return this instanceof KeepRows ? Side.ROWS : Side.COLUMNS;
    }

    @Override
    default String file() {
        return "chosen-" + side() + ".npy";
    }

    @Override
    default Map<String, Object> flags() {
        return Map.of(name(), by());
    }

    @Override
    default String key() {
        return name() + checksum();
    }

    @Override
    default String description() {
        return "Only the " + Figures.of(chosen()) + " " + side() + " chosen by " + by() + " are kept.";
    }

    @Override
    default EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        BitSet mask = parameters.chosen(file(), side(), by());
        matrix.keep(side(), mask, "--" + name() + " " + by());
        return side() == Side.ROWS
                ? new KeepRows(by(), mask.cardinality(), Masks.checksum(mask))
                : new KeepColumns(by(), mask.cardinality(), Masks.checksum(mask));
    }
}
