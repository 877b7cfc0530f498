package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Side;
import java.util.BitSet;
import java.util.Map;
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

    /** For each side that the ranges are about, what lies within them. */
    Map<Side, BitSet> selected(Select step);

    /** The columns with a label that matches a pattern. Only fitting asks for this and the next two. */
    default BitSet matching(String file, String pattern) {
        throw new UnsupportedOperationException();
    }

    /** For each of these rows, the number of its level of a label. */
    default double[] batches(String label, BitSet rows) {
        throw new UnsupportedOperationException();
    }

    /** Keeps some vectors in the result, as the rows of a matrix or as its columns. */
    default void keep(String file, double[][] vectors, boolean asColumns) {
        throw new UnsupportedOperationException();
    }

    /** One value for each column, or row, of the source. */
    double[] values(String file, Supplier<double[]> fit);

    /** The variants whose two alleles are the other way round than those that the {@code frequencies} were fitted to. */
    default BitSet swappedAlleles(double[] frequencies) {
        return new BitSet();
    }
}
