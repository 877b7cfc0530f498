package dsvd.matrix.transform;

import dsvd.matrix.prepare.Side;
import java.util.BitSet;
import java.util.function.Supplier;

/** Where an {@link EntryStep} gets its parameters: by fitting them, or for new rows from a result. */
public interface StepParameters {
    /** Whether they are fitted to this matrix, and not those of a result. */
    boolean fits();

    /** The rows or columns that the user has chosen {@code by} a column or a file. */
    BitSet chosen(String file, Side side, String by);

    /** The features of a type, on the side where the matrix has its features. */
    BitSet ofType(String type, Side side);

    /** The side that has types of features. It is bad input if none has. */
    Side sideOfFeatures();

    BitSet mask(String file, Side side, Supplier<BitSet> fit);

    /** One value for each column of the source. */
    double[] values(String file, Supplier<double[]> fit);

    /** The variants whose two alleles are the other way round than those that the {@code frequencies} were fitted to. */
    default BitSet swappedAlleles(double[] frequencies) {
        return new BitSet();
    }
}
