package dsvd.formats.columnar;

import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.columnar.ColumnFile.Field;
import dsvd.formats.columnar.PandasMetadata.RangeIndex;
import dsvd.formats.table.ColumnNames;
import dsvd.formats.table.Columns;
import dsvd.formats.table.Columns.Role;
import dsvd.formats.table.LayoutHint;
import dsvd.formats.text.NumberScanner;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Parquet and Arrow: numeric columns or one column of lists, or a list of entries; one file or a folder of parts. */
public record ColumnarReader(ColumnFile.Opener opener) implements MatrixReader {

    public static MatrixReader parquet() {
        return new ColumnarReader(ParquetColumns::open);
    }

    public static MatrixReader arrow() {
        return new ColumnarReader(ArrowColumns::open);
    }

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        ColumnTable table = new ColumnTable(input, opener, sink);
        table.checkSize(1);
        Columns columns = table.columns;
        // pandas writes its index last, and a user thinks of it as first.
        int[] used = IntStream.concat(
                        all(table).filter(table::inIndex), all(table).filter(i -> !table.inIndex(i)))
                .filter(column -> !columns.isIndex(column))
                .toArray();
        if (options.listsEntries()) {
            new ColumnEntries(table, columns.entryColumns(used, _ -> true, options), options).read(sink);
            return;
        }
        if (LayoutHint.applies(options, used.length)) {
            hint(table, used, sink);
        }
        Role[] roles = columns.roles(guess(table), options);
        int[] values = Columns.having(roles, Role.VALUE);
        ColumnValues matrix = new ColumnValues(table, values, options, sink);
        columns.describe(roles, sink);
        boolean lists = table.field(values[0]).list();
        List<RangeIndex> ranges = options.labelColumns().isEmpty() ? table.ranges() : List.of();
        readLabels(table, ranges, Columns.having(roles, Role.LABEL), options.guessesColumns() && !lists, sink);
        matrix.read();
        if (!lists) {
            MatrixSink.LabelList names = sink.columnLabels(List.of("column"));
            IntStream.of(values).forEach(column -> names.add(List.of(columns.name(column))));
        }
    }

    private static IntStream all(ColumnTable table) {
        return IntStream.range(0, table.columns.count());
    }

    private static Role[] guess(ColumnTable table) {
        boolean embeddings = all(table)
                .mapToObj(table::field)
                .anyMatch(f -> f.list() && f.scalar().isNumber());
        Role[] roles = new Role[table.columns.count()];
        Arrays.setAll(roles, column -> {
            Field field = table.field(column);
            Scalar scalar = field.scalar();
            if (field.list() || scalar.type() == Scalar.Type.OTHER || scalar.type() == Scalar.Type.BYTES) {
                return scalar.isNumber() ? Role.VALUE : Role.SKIPPED;
            }
            if ((scalar.isWhole() && embeddings) || table.inIndex(column) || !scalar.isNumber()) {
                return Role.LABEL;
            }
            return embeddings || table.pandas().isDurationOrInterval(field.name()) ? Role.SKIPPED : Role.VALUE;
        });
        int[] values = Columns.having(roles, Role.VALUE);
        int[] labels =
                IntStream.of(values).filter(column -> holdsCodes(table, column)).toArray();
        // A table of nothing but codes, such as genotypes, is the matrix itself.
        for (int column : labels.length < values.length ? labels : new int[0]) {
            roles[column] = Role.LABEL;
        }
        return roles;
    }

    private static boolean holdsCodes(ColumnTable table, int column) {
        Field field = table.field(column);
        return !field.list()
                && (table.isCategory(column) || (field.scalar().isWhole() && table.columns.namesIds(column)));
    }

    private static void hint(ColumnTable table, int[] used, MatrixSink sink) {
        int[] pair = Arrays.copyOf(used, 2);
        if (IntStream.of(used).anyMatch(column -> table.field(column).list())) {
            return;
        }
        List<List<String>> ids = new ArrayList<>();
        for (int column : pair) {
            Scalar scalar = table.field(column).scalar();
            if (!scalar.isWhole() && scalar.type() != Scalar.Type.TEXT) {
                return;
            }
            ColumnBatch batch = new ColumnBatch();
            table.scan(0, new int[] {column}, List.of(batch), () -> false);
            ids.add(IntStream.range(0, batch.size)
                    .mapToObj(i -> batch.label(i, scalar))
                    .toList());
            if (scalar.isWhole() && ids.getLast().stream().anyMatch(id -> id.isEmpty() || id.startsWith("-"))) {
                return;
            }
        }
        boolean text = used.length < 4
                && IntStream.of(pair).allMatch(i -> table.field(i).scalar().isText());
        List<String> names = IntStream.of(pair).mapToObj(table.columns::name).toList();
        LayoutHint.check(table.input, sink, names, ids.get(0), ids.get(1), text);
    }

    /** With {@code suspicious}, text that is mostly numbers is refused: one stray word makes pandas save such a column. */
    private static void readLabels(
            ColumnTable table, List<RangeIndex> ranges, int[] chosen, boolean suspicious, MatrixSink sink) {
        if (chosen.length == 0 && ranges.isEmpty()) {
            return;
        }
        Columns columns = table.columns;
        for (int column : chosen) {
            if (table.field(column).list() || table.field(column).scalar().type() == Scalar.Type.OTHER) {
                throw table.input.bad("column " + columns.title(column) + " has a type that cannot be a label.");
            }
        }
        List<String> names = new ArrayList<>(columns.labelNames(chosen));
        if (!ranges.isEmpty()) {
            String name = ranges.getFirst().name();
            names.addFirst(name.isEmpty() ? "label" : name);
        }
        MatrixSink.LabelList labels = sink.rowLabels(names);
        List<ColumnBatch> batches =
                IntStream.of(chosen).mapToObj(_ -> new ColumnBatch()).toList();
        List<String> frequencies = IntStream.of(chosen)
                .mapToObj(table::field)
                .map(field -> field.scalar().isWhole() ? table.pandas().frequency(field.name()) : "")
                .toList();
        NumberScanner scanner = new NumberScanner();
        long[] numbersOverWords = new long[chosen.length];
        for (int piece = 0; piece < table.pieces.size(); piece++) {
            RangeIndex range = ranges.isEmpty() ? null : ranges.get(piece);
            long[] done = {0};
            IntConsumer addRow = slot -> {
                List<String> row = new ArrayList<>(names.size());
                if (range != null) {
                    row.add(Long.toString(range.start() + done[0] * range.step()));
                }
                for (int i = 0; i < chosen.length; i++) {
                    ColumnBatch batch = batches.get(i);
                    row.add(
                            frequencies.get(i).isEmpty() || batch.has(slot, ColumnBatch.NULL)
                                    ? batch.label(slot, table.field(chosen[i]).scalar())
                                    : PandasMetadata.period(frequencies.get(i), batch.raw[slot]));
                    byte[] bytes = row.getLast().getBytes(StandardCharsets.UTF_8);
                    boolean number = !Double.isNaN(scanner.parse(bytes, 0, bytes.length));
                    numbersOverWords[i] += number ? 1 : bytes.length == 0 ? 0 : -1;
                }
                labels.add(row);
                done[0]++;
            };
            if (chosen.length > 0) {
                table.scan(piece, chosen, batches, () -> {
                    IntStream.range(0, batches.getFirst().size).forEach(addRow);
                    return true;
                });
            }
            while (done[0] < table.pieces.get(piece).rows()) {
                addRow.accept(0);
            }
        }
        for (int i = 0; suspicious && i < chosen.length; i++) {
            Field field = table.field(chosen[i]);
            if (numbersOverWords[i] > 0
                    && field.scalar().isText()
                    && !table.inIndex(chosen[i])
                    && !table.isCategory(chosen[i])
                    && !ColumnNames.ID.matches(field.name())) {
                throw table.input.bad(
                        "column " + columns.title(chosen[i]) + " has a text type but holds mostly numbers. Save it"
                                + " with a numeric type, or name all columns of labels with --label-columns.");
            }
        }
    }
}
