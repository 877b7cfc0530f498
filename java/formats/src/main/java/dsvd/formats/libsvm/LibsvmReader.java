package dsvd.formats.libsvm;

import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.Chunk;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.Fields;
import dsvd.formats.text.NumberScanner;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Reads LIBSVM and svmlight text: a row a line, as a target and then {@code index:value} pairs. The target becomes the
 * label of the row. Indices count from 1 unless a 0 occurs, which only the whole file can tell, so it is read twice.
 */
public final class LibsvmReader implements MatrixReader {
    /** The name of the column labels, which are the indices as the file has them. */
    public static final String INDEX_LABEL = "libsvm_index";

    private static final long MOST_LABELLED = 1 << 26;
    private static final Pattern TARGET = Pattern.compile("[-+.,\\deE]+");
    private static final Pattern PAIR = Pattern.compile("(\\d+|qid):[^:,;]+");

    /** Whether a text has pairs, and nothing but a target before them. One line is no proof: it may be a header. */
    public static boolean recognises(String sample) {
        int linesWithPairs = 0;
        int lastWordEnd = Math.max(sample.lastIndexOf(' '), sample.lastIndexOf('\n'));
        for (StringTokenizer lines = new StringTokenizer(sample.substring(0, lastWordEnd + 1), "\n");
                lines.hasMoreTokens(); ) {
            String line = lines.nextToken();
            boolean pairs = false;
            int comment = line.indexOf('#');
            StringTokenizer words = new StringTokenizer(comment < 0 ? line : line.substring(0, comment));
            for (boolean first = true; words.hasMoreTokens(); first = false) {
                String word = words.nextToken();
                if (PAIR.matcher(word).matches()) {
                    pairs = true;
                } else if (!first || !TARGET.matcher(word).matches()) {
                    return false;
                }
            }
            if (pairs && ++linesWithPairs == 2) {
                return true;
            }
        }
        return linesWithPairs > 0;
    }

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        Extent extent = new Extent();
        pass(input, options, sink, extent::include);
        if (extent.highest < 0) {
            throw input.bad("it holds no index:value pair.");
        }
        long base = Math.min(extent.lowest, 1);
        MatrixSink.Coordinates triplets = sink.triplets(extent.rows, extent.highest + 1 - base, Precision.FLOAT64);
        MatrixSink.LabelList labels = sink.rowLabels(List.of("target"));
        Entries placed = new Entries();
        long[] firstRow = {0};
        pass(input, options, sink, rows -> {
            Entries found = rows.entries;
            for (int entry = 0; entry < found.size(); entry++) {
                placed.add(firstRow[0] + found.row(entry), found.col(entry) - base, found.value(entry));
                if (placed.size() == Entries.BATCH || entry + 1 == found.size()) {
                    triplets.add(placed);
                    placed.clear();
                }
            }
            rows.targets.forEach(target -> labels.add(List.of(target)));
            firstRow[0] += rows.targets.size();
        });
        // A file of new rows may lack index 0 or the highest one, so only the indices as written can match its columns.
        if (extent.highest <= MOST_LABELLED) {
            MatrixSink.LabelList indices = sink.columnLabels(List.of(INDEX_LABEL));
            for (long index = base; index <= extent.highest; index++) {
                indices.add(List.of(Long.toString(index)));
            }
        }
        sink.note("indices count from " + base + "; targets are labels and not part of the matrix");
    }

    private static void pass(Input input, ReadOptions options, MatrixSink sink, Consumer<ParsedLines> consumer)
            throws IOException {
        try (TextInput text = input.text()) {
            Chunks.parse(text, options.threads(), sink, () -> new ParsedLines(options, consumer));
        }
    }

    private static final class Extent {
        long rows;
        long lowest = Long.MAX_VALUE;
        long highest = -1;

        void include(ParsedLines found) {
            rows += found.targets.size();
            for (int entry = 0; entry < found.entries.size(); entry++) {
                lowest = Math.min(lowest, found.entries.col(entry));
                highest = Math.max(highest, found.entries.col(entry));
            }
        }
    }

    /** The rows of one chunk, counted from its first, with their indices as they are written. */
    private static final class ParsedLines implements Chunks.Parser {
        final Entries entries = new Entries();
        final List<String> targets = new ArrayList<>();

        private final NumberScanner scanner = new NumberScanner();
        private final Fields fields;
        private final Consumer<ParsedLines> consumer;

        ParsedLines(ReadOptions options, Consumer<ParsedLines> consumer) {
            this.fields = new Fields(options.allowsMissing(), '#');
            this.consumer = consumer;
        }

        @Override
        public void parse(Chunk chunk) {
            entries.clear();
            targets.clear();
            for (int start = 0; start < chunk.length(); ) {
                int at = chunk.skipBlanks(start);
                start = chunk.endOfLine(fields.endsLine(chunk.bytes()[at]) ? at : row(chunk, at)) + 1;
            }
        }

        private int row(Chunk chunk, int start) {
            byte[] bytes = chunk.bytes();
            int end = fields.endOfWord(chunk, start);
            String target = Text.decode(bytes, start, end);
            // A row of a multi-label file can have no target.
            boolean absent = target.indexOf(':') >= 0;
            if (!absent && Double.isNaN(scanner.scan(bytes, start, end))) {
                throw chunk.bad(start, "the target " + Text.quoted(target) + " is not a number.");
            }
            int at = absent ? start : chunk.skipBlanks(end);
            if (bytes[at] == 'q' && bytes[at + 1] == 'i' && bytes[at + 2] == 'd' && bytes[at + 3] == ':') {
                at = chunk.skipBlanks(fields.endOfWord(chunk, at));
            }
            for (; !fields.endsLine(bytes[at]); at = fields.next()) {
                long index = scanner.scanIndex(bytes, at, bytes.length);
                if (index < 0 || bytes[scanner.end()] != ':') {
                    throw chunk.bad(at, chunk.quotedWord(at) + " is not an index:value pair.");
                }
                entries.add(targets.size(), index, fields.value(chunk, scanner.end() + 1));
            }
            targets.add(absent ? "" : target);
            return at;
        }

        @Override
        public void commit(Chunk chunk) {
            consumer.accept(this);
        }
    }
}
