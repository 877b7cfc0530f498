package dsvd.formats;

import static dsvd.matrix.option.Topic.READING;

import dsvd.matrix.MissingRule;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Rule;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tiling;
import java.util.List;

/** The options about a user's file and its shards. {@link ReadOptions} holds their values. */
public final class ReadFlags {
    static final Flag<ReadOptions.Arrangement> LAYOUT = READING.flag(
            "layout",
            "LAYOUT",
            Rule.Choice.of(ReadOptions.Arrangement.values()),
            "What a record of a table is: a row of the matrix, a triplet (row id, column id, value) or an edge (two node ids and perhaps a weight). Default: table.");
    static final Flag<Boolean> TRANSPOSE =
            READING.flag("transpose", "Swap rows and columns: for files with observations in columns.");
    static final Flag<Precision> PRECISION = READING.flag(
            "precision",
            "TYPE",
            Rule.Choice.of(Precision.values()),
            "The type to compute in, and of the factors. Default: float32 for float32 input, and otherwise float64.");
    public static final Flag<MissingRule> MISSING = READING.flag(
            "missing",
            "RULE",
            Rule.Choice.of(MissingRule.values()),
            "What becomes of a missing or non-finite value; a mean is that of its column. Default: error.");
    static final Flag<List<String>> LABEL_COLUMNS = READING.flag(
            "label-columns",
            "COLUMN",
            Rule.Items.ANY,
            "The columns of a table that label its rows: names, positions from 1, ranges such as 1:3, or none. Default: found from the content.");
    static final Flag<List<String>> COLUMNS = READING.flag(
            "columns",
            "COLUMN",
            Rule.Items.ANY,
            "The columns of a table that hold the matrix, or its two ids and value, given as for --label-columns. Default: all but the labels.");
    static final Flag<TextHints.Header> HEADER = READING.flag(
            "header",
            "ANSWER",
            Rule.Choice.of(TextHints.Header.values()),
            "Whether a text table starts with column names. Default: found from the content.");
    static final Flag<TextHints.Decimal> DECIMAL = READING.flag(
            "decimal",
            "MARK",
            Rule.Choice.of(TextHints.Decimal.values()),
            "The decimal mark of a text table. Default: found from the content.");
    static final Flag<TextHints.Separator> SEPARATOR = READING.flag(
            "separator",
            "NAME",
            Rule.Choice.of(TextHints.Separator.values()),
            "What separates the cells of a text table. Default: found from the content.");
    static final Flag<String> ENCODING = READING.flag(
            "encoding",
            "NAME",
            new Rule.Text("[A-Za-z0-9_.:+-]*", "the name of a character set, such as cp1251"),
            "The encoding of text, such as " + ReadOptions.USUAL_ENCODINGS
                    + ". Default: UTF-8, or UTF-16 or UTF-32 where the content shows it.");
    static final Flag<String> DATASET = READING.flag(
            "dataset",
            "NAME",
            Rule.Text.ANY,
            "The array to read from a file that holds several, or the sheet of a workbook.");
    static final Flag<List<String>> ROWS = READING.flag(
            "rows",
            "DIM",
            Rule.Items.ANY,
            "The dimensions of a field that are its rows, such as time or member,time, or none for one row. Default: the first.");
    static final Flag<List<String>> OBS_LABELS = READING.flag(
            "obs-labels",
            "COLUMN",
            Rule.Items.ANY,
            "Columns of AnnData's obs that label the result, beside its index.");
    static final Flag<List<String>> VAR_LABELS =
            READING.flag("var-labels", "COLUMN", Rule.Items.ANY, "The same for var.");
    static final Flag<ReadOptions.Join> JOIN = READING.flag(
            "join",
            "HOW",
            Rule.Choice.of(ReadOptions.Join.values()),
            "Where the columns of several files differ: keep those that all have, or read absent ones as 0.");
    static final Flag<Long> SHARDS = READING.flag(
            "shards", "N", new Rule.Whole(1, Tiling.MAX_SHARDS), "The number of shards. Default: one for each 256 MB.");
    public static final Flag<ShardFormat> SHARD_FORMAT = READING.flag(
            "shard-format",
            "FORMAT",
            Rule.Choice.of(ShardFormat.values()),
            "Arrow is used in place, and Parquet is smaller. Default: arrow.");

    public static final Flag<Boolean> COMPACT_SHARDS = READING.flag(
            "compact-shards", "In dense Arrow shards, keep numbers of 8 or 16 bits as they are, and not as floats.");

    /** Those that decide which matrix is read, and that its manifest therefore records. */
    static final List<Flag<?>> RECORDED = List.of(
            LAYOUT,
            TRANSPOSE,
            PRECISION,
            MISSING,
            LABEL_COLUMNS,
            COLUMNS,
            HEADER,
            DECIMAL,
            SEPARATOR,
            ENCODING,
            DATASET,
            ROWS,
            OBS_LABELS,
            VAR_LABELS,
            JOIN);

    static final List<Flag<?>> SHARDING = List.of(SHARDS, SHARD_FORMAT, COMPACT_SHARDS);
    public static final List<Flag<?>> ALL = Flag.joined(RECORDED, SHARDING);

    private ReadFlags() {}
}
