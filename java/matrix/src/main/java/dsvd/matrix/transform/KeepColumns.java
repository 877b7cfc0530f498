package dsvd.matrix.transform;

import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.runtime.Figures;
import java.util.BitSet;
import java.util.Map;

/** Keeps the columns that the user has chosen {@code by} a boolean column or a file. The checksum is that of the mask. */
public record KeepColumns(String by, long chosen, String checksum) implements EntryStep {
    public static final String FILE = "chosen-columns.npy";

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        return Map.of(name(), by);
    }

    @Override
    public String key() {
        return name() + checksum;
    }

    @Override
    public String description() {
        return "Only the " + Figures.of(chosen) + " columns chosen by " + by + " are kept.";
    }

    @Override
    public EntryStep prepare(Preparation matrix, StepParameters parameters) {
        BitSet mask = parameters.chosen(FILE, Side.COLUMNS, by);
        matrix.keep(Side.COLUMNS, mask, "--" + name() + " " + by);
        return new KeepColumns(by, mask.cardinality(), Masks.checksum(mask));
    }
}
