package dsvd.formats.columnar;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.IntToLongFunction;
import java.util.function.LongConsumer;

/**
 * One Parquet or Arrow file, as its metadata describes it. It keeps no file open.
 *
 * @param pandas the JSON in which pandas says which columns are its index, or nothing
 * @param categories the names of the columns that are categories in Arrow's schema
 */
record ColumnFile(List<Field> fields, List<Piece> pieces, String pandas, Set<String> categories) {
    /** Reads the metadata of a file, after telling {@code memory} how many bytes that will take. */
    @FunctionalInterface
    interface Opener {
        ColumnFile open(Path file, LongConsumer memory) throws IOException;
    }

    /** A column, whose rows hold one value each or a list of them. */
    record Field(String name, Scalar scalar, boolean list) {}

    /** A row group or a record batch; {@code cursorBytes} gives the most that a cursor on a column holds. */
    record Piece(Path file, long rows, IntToLongFunction cursorBytes, Cursors cursors) {}

    @FunctionalInterface
    interface Cursors {
        /** {@code memory} is told how much the cursor is about to hold, whenever that grows. */
        Cursor open(int field, LongConsumer memory) throws IOException;
    }

    /** The slots of one column of a piece. Damage is an {@link IOException}, or unchecked from a decoder. */
    interface Cursor extends Closeable {
        /** Fills the batch, unless the column ends first. Returns whether there was a slot. */
        boolean read(ColumnBatch batch) throws IOException;
    }
}
