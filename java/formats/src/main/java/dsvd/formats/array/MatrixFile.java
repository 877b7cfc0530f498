package dsvd.formats.array;

import dsvd.formats.MatrixSink;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A user's file whose matrix can be read in any order. */
public interface MatrixFile extends AutoCloseable {
    StoredMatrix matrix();

    /** The dimensions that are flattened into the columns. */
    default List<Long> grid() {
        return List.of();
    }

    /** Whether its parts can be read again and again at about the cost of a copy's. */
    default boolean suitsPasses() {
        return true;
    }

    /**
     * Streams the labels of the rows, or of the columns. Labels that cannot be read are a warning.
     *
     * @param start is given the names of a label's parts, if there are labels
     * @param memory is told the bytes that are about to be held, and may throw a {@link Failure}
     */
    default void labels(boolean rows, Function<List<String>, MatrixSink.LabelList> start, LongConsumer memory) {}

    /** The same for their {@link dsvd.matrix.MatrixDescription.Annotations}. */
    default void annotations(boolean rows, Function<List<String>, MatrixSink.LabelList> start, LongConsumer memory) {}

    /** Shows the type of each feature, if the file has them apart from the labels. */
    default void featureTypes(Consumer<String> action, LongConsumer memory) {}

    /** The calendar of the dates of the rows, or of the columns, unless it is the standard one. */
    default @Nullable String calendar(boolean rows) {
        return null;
    }

    /** Whether the file says that the logarithm of the values has been taken. */
    default boolean holdsLogarithms() {
        return false;
    }

    /** Tests those of the file's checksums that reading does not. All ranks call this together, and share the work. */
    default void verify(Ranks ranks) {}

    @Override
    void close();
}
