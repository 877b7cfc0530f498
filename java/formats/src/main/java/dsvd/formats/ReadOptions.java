package dsvd.formats;

import dsvd.matrix.MissingRule;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.Transform;
import java.nio.charset.Charset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the user said about a file and its shards. Null or empty means that it is left to us.
 *
 * @param flags those of {@link ReadFlags} that were given
 * @param memory the budget of the whole process; a reader's share is {@link MatrixSink#readerMemory()}
 * @param attributes the columns of AnnData's obs that a transform may ask for, which join the annotations if they exist
 * @param narrowed whether most columns will be left out, so that a wide sparse file is best read by the rows that it stores
 */
public record ReadOptions(Flags flags, long memory, int threads, List<String> attributes, boolean narrowed) {
    /** Values of {@code --encoding}, for messages. */
    public static final String USUAL_ENCODINGS =
            "cp1252 (Western), cp1251 (Cyrillic), gbk or big5 (Chinese), cp932 (Japanese) and cp949 (Korean)";

    /** The value of {@code --rows} that makes a whole field one row. */
    public static final String NO_ROWS = "none";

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
    /** Which columns several files keep where theirs differ: the values of {@code --join}. */
    public enum Join {
        INNER,
        OUTER;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The options of a command line with no flag but the budgets. */
    public static ReadOptions defaults(long memory, int threads) {
        return new ReadOptions(Flags.NONE, memory, threads, List.of(), false);
    }

    /** The options for reading among those of a command. */
    public static ReadOptions of(Flags given, long memory, int threads) {
        ReadOptions options = defaults(memory, threads);
        for (Map.Entry<String, Object> flag : given.only(ReadFlags.ALL).byName().entrySet()) {
            options = options.with(flag.getKey(), flag.getValue());
        }
        return options;
    }

    /** These options, for a matrix that will get this transform. */
    public ReadOptions serving(Transform transform, boolean fewColumns) {
        return new ReadOptions(flags, memory, threads, transform.rowAttributes(), fewColumns);
    }

    /** These options, for reading a matrix as the solve of this result did. */
    public ReadOptions serving(Summary result) {
        return serving(result.transform(), result.input().heldByRows() != null);
    }

    /** These options and one more. A value that is null, false or empty leaves the flag out. */
    public ReadOptions with(String name, @Nullable Object value) {
        Flag<?> flag = Flag.named(name, ReadFlags.ALL, "an option for reading");
        return new ReadOptions(
                flags.with(flag, "".equals(value) ? null : value), memory, threads, attributes, narrowed);
    }

    /** The flags as a manifest records them. */
    public Map<String, Object> recorded() {
        Map<String, Object> recorded =
                new LinkedHashMap<>(flags.only(ReadFlags.RECORDED).byName());
        recorded.remove(ReadFlags.MISSING.name(), MissingRule.ERROR.toString());
        return recorded;
    }

    public @Nullable Arrangement layout() {
        return flags.get(ReadFlags.LAYOUT);
    }

    public @Nullable Join join() {
        return flags.get(ReadFlags.JOIN);
    }

    /** Applied by the sink: a reader reports the file as it stands. */
    public boolean transpose() {
        return flags.has(ReadFlags.TRANSPOSE);
    }

    /** Whether a record is one entry of the matrix, and not a row. */
    public boolean listsEntries() {
        return layout() != null && layout() != Arrangement.TABLE;
    }

    /** Whether it is left to us which columns are values and which are labels. */
    public boolean guessesColumns() {
        return columns().isEmpty() && labelColumns().isEmpty();
    }

    /** The type to compute in, which the sink converts to. */
    public @Nullable Precision precision() {
        return flags.get(ReadFlags.PRECISION);
    }

    public MissingRule missing() {
        return flags.get(ReadFlags.MISSING, MissingRule.ERROR);
    }

    /** Whether a reader passes a missing value on, as NaN. */
    public boolean allowsMissing() {
        return missing() != MissingRule.ERROR;
    }

    /** The columns of AnnData's {@code obs} or {@code var} that label the result beside its index. */
    public List<String> frameLabels(String frame) {
        return flags.get(frame.equals("obs") ? ReadFlags.OBS_LABELS : ReadFlags.VAR_LABELS, List.of());
    }

    public List<String> labelColumns() {
        return flags.get(ReadFlags.LABEL_COLUMNS, List.of());
    }

    public List<String> columns() {
        return flags.get(ReadFlags.COLUMNS, List.of());
    }

    /** The array to take from a file that holds several. */
    public @Nullable String dataset() {
        return flags.get(ReadFlags.DATASET);
    }

    /** The dimensions of a field that are its rows. */
    public List<String> rows() {
        return flags.get(ReadFlags.ROWS, List.of());
    }

    public TextHints text() {
        return new TextHints(flags.get(ReadFlags.HEADER), flags.get(ReadFlags.DECIMAL), flags.get(ReadFlags.SEPARATOR));
    }

    /** The encoding of text that does not tell its own, by its name in Java, Python, R or iconv. */
    public Charset encoding() {
        String given = flags.get(ReadFlags.ENCODING, "utf-8");
        // To Java these numbers are IBM's code pages, and to all others Microsoft's.
        String name = given.replaceFirst("(?i)^cp(874|932|949|950)$", "ms$1").replaceFirst("(?i)[-_](sig|bom)$", "");
        for (String spelling : List.of(name, name.replace('_', '-'), name.replaceAll("[-_]", ""))) {
            Charset charset = Charset.forName(spelling, null);
            if (charset != null) {
                return charset;
            }
        }
        throw Failure.badInput(
                "--encoding is \"" + given + "\", which is not known. Usual ones are " + USUAL_ENCODINGS + ".");
    }

    public boolean asksForShards() {
        return flags.hasAny(ReadFlags.SHARDING);
    }

    public @Nullable Integer shards() {
        return flags.count(ReadFlags.SHARDS);
    }

    public ShardFormat shardFormat() {
        return flags.get(ReadFlags.SHARD_FORMAT, ShardFormat.ARROW);
    }
}
