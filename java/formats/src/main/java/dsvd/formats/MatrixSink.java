package dsvd.formats;

import dsvd.formats.array.MatrixFile;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;

/**
 * Where a reader puts the matrix, as it stands in the file. It calls one of {@link #rows}, {@link #columns},
 * {@link #triplets} and {@link #compressed}, once; the matrix ends when the reader returns. Calls come from one thread at a time.
 *
 * <p>The sink applies {@code --transpose} and {@code --precision}, and copies what it is given. It refuses NaN and
 * infinity by row and column or counts them and stores what {@code --missing} asks for. So a reader passes a missing
 * value on as NaN, unless it is an error for which the reader can name a better place, such as a line.
 */
public interface MatrixSink {
    /** A size that only the end of the file tells. */
    long UNKNOWN = -1;

    /** Says, before a dense matrix starts, that each value which is not missing is a number of this type. */
    void holdsOnly(Codes numbers);

    /**
     * Starts a dense matrix that comes row by row.
     *
     * @param rows their number, or {@link #UNKNOWN}
     * @param precision float32 if the file holds float32 or narrower floats, and otherwise float64
     */
    Values rows(long rows, long cols, Precision precision);

    /** Starts a dense matrix that comes column by column; {@code cols} may be {@link #UNKNOWN}. */
    Values columns(long rows, long cols, Precision precision);

    /** Starts a sparse matrix whose entries come in any order. Duplicates are summed, and zeros are dropped. */
    Coordinates triplets(long rows, long cols, Precision precision);

    /** Reads the whole of a CSR or CSC matrix, under the same rules. */
    void compressed(CompressedMatrix matrix) throws IOException;

    /** Starts the labels of the rows, at any time. Each row gets one label for each of {@code names}. */
    LabelList rowLabels(List<String> names);

    LabelList columnLabels(List<String> names);

    /** Takes all that a file of arrays says about its matrix, in place of the two above. */
    void describe(MatrixFile file);

    /** The same for a matrix that is open already, and has had the options for reading. */
    void adopt(MatrixSource source);

    /** Tells the share of the file that has been read. */
    void advanced(double share);

    /** Tells the user something that was understood or skipped. */
    void note(String line);

    /** Tells the user that the matrix or its labels may not be what was meant. It is shown under {@code --quiet} too. */
    void warn(String line);

    /** The bytes that the reader may hold, on and off the heap: its part of {@code --memory}. */
    long readerMemory();

    /** Exits 4, naming the least {@code --memory} for {@code work}, if {@code bytes} is past the reader's part. */
    void requireMemory(String work, long bytes);

    /** A folder for temporary files, on the disk of the output. It is removed afterwards. */
    Path scratch();

    /** The values of a dense matrix in order. A call may hold any number of them: many rows, or a part of one. */
    interface Values {
        default void add(double[] values, int from, int to) {
            add(MemorySegment.ofArray(values).asSlice(8L * from, 8L * (to - from)), Precision.FLOAT64);
        }

        default void add(float[] values, int from, int to) {
            add(MemorySegment.ofArray(values).asSlice(4L * from, 4L * (to - from)), Precision.FLOAT32);
        }

        /** Adds all of {@code values}, which are of {@code type} in this machine's byte order. */
        void add(MemorySegment values, Precision type);
    }

    /** The entries of a sparse matrix. The reader sees to it that no index lies outside. */
    interface Coordinates {
        void add(Entries entries);
    }

    /** The labels of one side, in order. */
    @FunctionalInterface
    interface LabelList {
        void add(List<String> labels);

        /** As {@link Labels.Writer#addGrid}. Returns false if they must be added one by one. */
        default boolean addGrid(List<List<String>> texts, long[] repeats, long count) {
            return false;
        }

        /** States that the labels are the coordinates of a field. */
        default void axes(List<Labels.Axis> axes) {}

        /** Takes back what was added, and leaves this side without labels. */
        default void discard() {}
    }
}
