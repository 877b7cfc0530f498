package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.table.EntryList;
import dsvd.formats.table.Parts;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.TextInput;
import dsvd.matrix.Precision;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Delimited text, as one file or a folder of parts. The first lines settle the dialect, and the rest must keep to it. */
public final class CsvReader implements MatrixReader {
    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        List<Path> parts = Parts.of(input, sink);
        Input largest = new Input(largest(parts));
        Head head;
        try (TextInput text = largest.text()) {
            head = new Head(largest, text, options, sink);
        }
        if (options.layout() == null || options.layout() == Arrangement.TABLE) {
            TableRows table = new TableRows(input, head, options, sink);
            parse(parts, head, options, sink, table::parser);
            table.finish();
            return;
        }
        int[] chosen = head.columns().entryColumns(head.usedColumns(), options);
        try (EntryList list = new EntryList(input, options, sink)) {
            parse(parts, head, options, sink, skipped -> new EntryRows(head, options, skipped, chosen, list));
            list.finish(head.columns(), chosen, Precision.FLOAT64);
        }
    }

    /** The first part may hold a header and nothing else. */
    private static Path largest(List<Path> parts) throws IOException {
        Path largest = parts.getFirst();
        for (Path part : parts) {
            largest = Files.size(part) > Files.size(largest) ? part : largest;
        }
        return largest;
    }

    private static void parse(
            List<Path> parts, Head head, ReadOptions options, MatrixSink sink, Function<AtomicLong, Records> parsers)
            throws IOException {
        AtomicLong skipped = new AtomicLong();
        Cells cells = head.dialect().cells();
        Chunks.Boundary boundary = (bytes, length) -> cells.lastRecordEnd(bytes, Chunks.lastLineEnd(bytes, length));
        for (Path part : parts) {
            try (TextInput text = TextInput.open(part)) {
                head.skipHeading(text);
                Chunks.parse(text, options.threads(), sink, boundary, () -> parsers.apply(skipped));
            }
        }
        if (skipped.get() > 0) {
            sink.note("skipped " + skipped + (skipped.get() == 1 ? " line that is" : " lines that are")
                    + " blank or a comment");
        }
    }
}
