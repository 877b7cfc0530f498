package dsvd.formats;

import dsvd.matrix.Precision;
import dsvd.matrix.ShardFormat;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What the user said about a file and its shards. Null or empty means that it is left to us.
 *
 * @param transpose applied by the sink: a reader reports the file as it stands
 * @param precision applied by the sink
 * @param labelColumns the items of {@code --label-columns}
 * @param columns the items of {@code --columns}
 * @param dataset the array to take from a file that holds several
 * @param memory the budget of the whole process; a reader's share is {@link MatrixSink#readerMemory()}
 */
public record ReadOptions(
        @Nullable Arrangement layout,
        boolean transpose,
        @Nullable Precision precision,
        Missing missing,
        List<String> labelColumns,
        List<String> columns,
        @Nullable String dataset,
        @Nullable Integer shards,
        ShardFormat shardFormat,
        long memory,
        int threads,
        TextHints text) {

    /** How the records of a table stand for a matrix: the values of {@code --layout}. */
    public enum Arrangement {
        TABLE,
        TRIPLETS,
        EDGES;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** What becomes of a missing or non-finite value. */
    public enum Missing {
        ERROR,
        ZERO;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The options of a command line with no flag but the budgets. */
    public static ReadOptions defaults(long memory, int threads) {
        return new ReadOptions(
                null,
                false,
                null,
                Missing.ERROR,
                List.of(),
                List.of(),
                null,
                null,
                ShardFormat.ARROW,
                memory,
                threads,
                TextHints.NONE);
    }

    public boolean missingIsZero() {
        return missing == Missing.ZERO;
    }
}
