package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Figures;
import java.util.BitSet;
import java.util.Map;

/**
 * Keeps the features of one type, such as the genes of a file that has antibodies too. The checksum is that of the mask.
 *
 * @param inRows whether the features are the rows, as in a 10x matrix that is not transposed
 */
public record FeatureType(String type, boolean inRows, long chosen, String checksum) implements EntryStep {
    public static final String FILE = "chosen-features.npy";

    public Side side() {
        return inRows ? Side.ROWS : Side.COLUMNS;
    }

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        return Map.of(name(), type);
    }

    @Override
    public String key() {
        return name() + side() + checksum;
    }

    @Override
    public String description() {
        return "Only the " + Figures.of(chosen) + " features of the type \"" + type + "\" are kept.";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        Side side = parameters.sideOfFeatures();
        BitSet mask = parameters.ofType(type, side);
        matrix.keep(side, mask, "--" + name() + " \"" + type + "\"");
        return new FeatureType(type, side == Side.ROWS, mask.cardinality(), Masks.checksum(mask));
    }
}
