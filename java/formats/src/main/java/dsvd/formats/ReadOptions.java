package dsvd.formats;

import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.Transform;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What the user said about a file and its shards. Null or empty means that it is left to us.
 *
 * @param flags the options that were given, by flag name without dashes, as they are typed
 * @param memory the budget of the whole process; a reader's share is {@link MatrixSink#readerMemory()}
 * @param attributes the columns of AnnData's obs that a transform may ask for, which join the annotations if they exist
 */
public record ReadOptions(Map<String, String> flags, long memory, int threads, List<String> attributes) {
    /** Values of {@code --encoding}, for messages. */
    public static final String USUAL_ENCODINGS =
            "cp1252 (Western), cp1251 (Cyrillic), gbk or big5 (Chinese), cp932 (Japanese) and cp949 (Korean)";

    /** The value of {@code --rows} that makes a whole field one row. */
    public static final String NO_ROWS = "none";

    /** The flags that decide which matrix is read, and that its manifest therefore records. */
    private static final List<String> READING = List.of(
            "layout",
            "transpose",
            "precision",
            "missing",
            "label-columns",
            "columns",
            "header",
            "decimal",
            "separator",
            "encoding",
            "dataset",
            "rows",
            "obs-labels",
            "var-labels",
            "join");

    private static final List<String> SHARDING = List.of("shards", "shard-format");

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
        return new ReadOptions(Map.of(), memory, threads, List.of());
    }

    /** These options, for a matrix that will get this transform. */
    public ReadOptions serving(Transform transform) {
        return new ReadOptions(flags, memory, threads, transform.rowAttributes());
    }

    /** These options and one more. A value that is null, false or an empty list leaves the flag out. */
    public ReadOptions with(String flag, @Nullable Object value) {
        if (!READING.contains(flag) && !SHARDING.contains(flag)) {
            throw Failure.badInput("\"" + flag + "\" is not an option for reading. They are " + READING + ".");
        }
        String text = value instanceof List<?> items
                ? String.join(",", items.stream().map(String::valueOf).toList())
                : Objects.toString(value, "");
        Map<String, String> more = new LinkedHashMap<>(flags);
        more.put(flag, text);
        if (text.isEmpty() || (flag.equals("transpose") && text.equals("false"))) {
            more.remove(flag);
        }
        ReadOptions options = new ReadOptions(more, memory, threads, attributes);
        var _ = options.missing();
        return options;
    }

    /** The flags as the words of a command that would give them again. */
    public List<String> arguments() {
        List<String> words = new ArrayList<>();
        flags.forEach((flag, value) ->
                words.addAll(flag.equals("transpose") ? List.of("--transpose") : List.of("--" + flag, value)));
        return words;
    }

    /** The flags as a manifest records them. */
    public Map<String, Object> recorded() {
        Map<String, Object> recorded = new LinkedHashMap<>(flags);
        recorded.keySet().retainAll(READING);
        recorded.replace("transpose", true);
        recorded.remove("missing", MissingRule.ERROR.toString());
        return recorded;
    }

    public @Nullable Arrangement layout() {
        return choice("layout", Arrangement.class);
    }

    public @Nullable Join join() {
        return choice("join", Join.class);
    }

    /** Applied by the sink: a reader reports the file as it stands. */
    public boolean transpose() {
        return flags.containsKey("transpose");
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
        return choice("precision", Precision.class);
    }

    public MissingRule missing() {
        return MissingRule.of(flags.get("missing"));
    }

    /** Whether a reader passes a missing value on, as NaN. */
    public boolean allowsMissing() {
        return missing() != MissingRule.ERROR;
    }

    /** The columns of AnnData's {@code obs} or {@code var} that label the result beside its index. */
    public List<String> frameLabels(String frame) {
        return items(frame + "-labels");
    }

    public List<String> labelColumns() {
        return items("label-columns");
    }

    public List<String> columns() {
        return items("columns");
    }

    /** The array to take from a file that holds several. */
    public @Nullable String dataset() {
        return flags.get("dataset");
    }

    /** The dimensions of a field that are its rows. */
    public List<String> rows() {
        return items("rows");
    }

    public TextHints text() {
        return new TextHints(
                choice("header", TextHints.Header.class),
                choice("decimal", TextHints.Decimal.class),
                choice("separator", TextHints.Separator.class));
    }

    /** The encoding of text that does not tell its own, by its name in Java, Python, R or iconv. */
    public Charset encoding() {
        String given = flags.getOrDefault("encoding", "utf-8");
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
        return SHARDING.stream().anyMatch(flags::containsKey);
    }

    public @Nullable Integer shards() {
        String count = flags.get("shards");
        return count == null ? null : Integer.valueOf(count);
    }

    public ShardFormat shardFormat() {
        return Objects.requireNonNullElse(choice("shard-format", ShardFormat.class), ShardFormat.ARROW);
    }

    private List<String> items(String flag) {
        String list = flags.get(flag);
        return list == null ? List.of() : List.of(list.split(",", -1));
    }

    private <E extends Enum<E>> @Nullable E choice(String flag, Class<E> type) {
        String word = flags.get(flag);
        return word == null ? null : choice("--" + flag, word, type.getEnumConstants());
    }

    /** The one of {@code values} that {@code word} names, in any case. */
    public static <E extends Enum<E>> E choice(String flag, String word, E[] values) {
        return Arrays.stream(values)
                .filter(value -> value.name().equalsIgnoreCase(word))
                .findFirst()
                .orElseThrow(() -> Failure.badInput(
                        flag + " is \"" + word + "\". It must be one of " + Arrays.toString(values) + "."));
    }
}
