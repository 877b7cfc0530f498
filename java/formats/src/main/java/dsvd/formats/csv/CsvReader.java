package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.table.EntryList;
import dsvd.formats.table.Parts;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.TextInput;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Function;

/** Delimited text, as one file or a folder of parts. The first lines settle the dialect, and the rest must keep to it. */
public final class CsvReader implements MatrixReader {
    /** A part of this size shows as much as a larger one. */
    private static final long ENOUGH_BYTES = 1 << 16;

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        List<Input> parts = Parts.of(input, sink).stream().map(input::part).toList();
        Input sampled = sampled(parts);
        Head head;
        try (TextInput text = sampled.text()) {
            head = new Head(sampled, text, options, sink);
        }
        if (options.listsEntries()) {
            ColumnContent content = head.content;
            int[] chosen = head.columns.entryColumns(content.usedColumns(), content::isNumeric, options);
            try (EntryList list = new EntryList(input, options, sink)) {
                for (Input part : parts) {
                    parse(part, head, sink, order -> new EntryRows(head, order, chosen, list));
                }
                head.oddities.tell(sink);
                list.finish(head.columns, chosen, Precision.FLOAT64);
            }
            return;
        }
        TableRows table = new TableRows(input, head, sink);
        for (Input part : parts) {
            long before = table.rows();
            long declared = parse(part, head, sink, table::parser);
            if (declared != MatrixSink.UNKNOWN && declared != table.rows() - before) {
                throw part.bad("it declares " + declared + " rows and holds " + (table.rows() - before)
                        + ". It is truncated, or its line of sizes needs correcting.");
            }
        }
        head.oddities.tell(sink);
        table.finish();
    }

    /** The part to look at. Only the first may have the header, but it may also hold nothing else. */
    private static Input sampled(List<Input> parts) throws IOException {
        Input best = parts.getFirst();
        for (Input part : parts) {
            best = Math.min(Files.size(part.path()), ENOUGH_BYTES) > Files.size(best.path()) ? part : best;
        }
        return best;
    }

    /** Returns the rows that the part declares. */
    private static long parse(Input part, Head head, MatrixSink sink, Function<int[], Records> parsers)
            throws IOException {
        Cells cells = head.dialect.cells();
        Chunks.Boundary boundary = (bytes, length) -> cells.lastRecordEnd(bytes, Chunks.lastLineEnd(bytes, length));
        try (TextInput text = part.text()) {
            Head.Part own = head.skipHeading(part, text, sink);
            Chunks.parse(text, head.options.threads(), sink, boundary, () -> parsers.apply(own.order()));
            return own.rows();
        }
    }
}
