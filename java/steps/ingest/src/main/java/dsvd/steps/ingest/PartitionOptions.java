package dsvd.steps.ingest;

import dsvd.formats.ReadOptions;
import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.TextHints;
import dsvd.matrix.MissingRule;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.Precision;
import dsvd.steps.cli.HelpGroup;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to read a user's file into shards, as a picocli mixin. */
@HelpGroup(HelpGroup.Title.READING)
public final class PartitionOptions {

    @Option(
            names = "--layout",
            paramLabel = "LAYOUT",
            description = "What a record of a table is: table (a row of the matrix), triplets (row id, column id,"
                    + " value) or edges (two node ids and perhaps a weight). Default: table.")
    @Nullable
    Arrangement layout;

    @Option(names = "--transpose", description = "Swap rows and columns: for files with observations in columns.")
    boolean transpose;

    @Option(
            names = "--precision",
            paramLabel = "TYPE",
            description = "float32 or float64. Default: float32 for float32 input, and otherwise float64.")
    @Nullable
    Precision precision;

    @Option(
            names = "--missing",
            paramLabel = "RULE",
            description =
                    "What becomes of a missing or non-finite value: error, zero, mean (of its column), drop-columns or drop-rows. Default: error.")
    @Nullable
    String missing;

    @Option(
            names = "--label-columns",
            paramLabel = "COLUMN",
            split = ",",
            description = "The columns of a table that label its rows: names, positions from 1, ranges such as 1:3,"
                    + " or none. Default: found from the content.")
    List<String> labelColumns = new ArrayList<>();

    @Option(
            names = "--columns",
            paramLabel = "COLUMN",
            split = ",",
            description = "The columns of a table that hold the matrix, or its two ids and value, given as for"
                    + " --label-columns. Default: all but the labels.")
    List<String> columns = new ArrayList<>();

    @Option(
            names = "--header",
            paramLabel = "ANSWER",
            description = "Whether a text table starts with column names: yes or no. Default: found from the content.")
    TextHints.@Nullable Header header;

    @Option(
            names = "--decimal",
            paramLabel = "MARK",
            description = "The decimal mark of a text table: point or comma. Default: found from the content.")
    TextHints.@Nullable Decimal decimal;

    @Option(
            names = "--separator",
            paramLabel = "NAME",
            description = "What separates the cells of a text table: comma, semicolon, tab, space, pipe or colons."
                    + " Default: found from the content.")
    TextHints.@Nullable Separator separator;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "The encoding of text, such as " + ReadOptions.USUAL_ENCODINGS
                    + ". Default: UTF-8, or UTF-16 or UTF-32 where the content shows it.")
    @Nullable
    String encoding;

    @Option(
            names = "--dataset",
            paramLabel = "NAME",
            description = "The array to read from a file that holds several, or the sheet of a workbook.")
    @Nullable
    String dataset;

    @Option(
            names = "--rows",
            paramLabel = "DIM",
            split = ",",
            description =
                    "The dimensions of a field that are its rows, such as time or member,time, or none for one row. Default: the first.")
    List<String> rows = new ArrayList<>();

    @Option(
            names = "--obs-labels",
            paramLabel = "COLUMN",
            split = ",",
            description = "Columns of AnnData's obs that label the result, beside its index.")
    List<String> obsLabels = new ArrayList<>();

    @Option(names = "--var-labels", paramLabel = "COLUMN", split = ",", description = "The same for var.")
    List<String> varLabels = new ArrayList<>();

    @Option(
            names = "--join",
            paramLabel = "HOW",
            description =
                    "Where the columns of several files differ: inner keeps those that all have, and outer reads absent ones as 0.")
    ReadOptions.@Nullable Join join;

    @Option(names = "--shards", paramLabel = "N", description = "The number of shards. Default: one for each 256 MB.")
    @Nullable
    Integer shards;

    @Option(names = "--shard-format", paramLabel = "FORMAT", description = "arrow or parquet. Default: arrow.")
    @Nullable
    ShardFormat shardFormat;

    public ReadOptions options(long memory, int threads) {
        return ReadOptions.defaults(memory, threads)
                .with("layout", layout)
                .with("transpose", transpose)
                .with("precision", precision)
                .with("missing", missing == null ? null : MissingRule.of(missing))
                .with("label-columns", labelColumns)
                .with("columns", columns)
                .with("header", header)
                .with("decimal", decimal)
                .with("separator", separator)
                .with("encoding", encoding)
                .with("dataset", dataset)
                .with("rows", rows)
                .with("obs-labels", obsLabels)
                .with("var-labels", varLabels)
                .with("join", join)
                .with("shards", shards)
                .with("shard-format", shardFormat);
    }
}
