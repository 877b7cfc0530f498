package dsvd.formats.market;

import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.Symmetry;
import dsvd.formats.text.Chunk;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.Fields;
import dsvd.formats.text.TextInput;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.util.Arrays;

/** Reads Matrix Market files: every real, integer and pattern kind, as coordinates or as an array. */
public final class MatrixMarketReader implements MatrixReader {
    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        try (TextInput text = input.text()) {
            new Body(input, Header.read(text), options).read(text, sink);
        }
    }

    /** Takes the values of an array, column by column. */
    @FunctionalInterface
    private interface Columns {
        void add(double[] values, int from, int to);
    }

    private static final class Body {
        private final Input input;
        private final Header header;
        private final ReadOptions options;
        private long found;
        private boolean anyAbove;
        private boolean anyBelow;

        Body(Input input, Header header, ReadOptions options) {
            this.input = input;
            this.header = header;
            this.options = options;
        }

        void read(TextInput text, MatrixSink sink) {
            if (header.coordinate()) {
                MatrixSink.Coordinates triplets = triplets(sink);
                Chunks.parse(text, options.threads(), sink, () -> new CoordinateParser(triplets));
            } else {
                Columns columns = header.symmetry() == Symmetry.GENERAL
                        ? sink.columns(header.rows(), header.cols(), Precision.FLOAT64)::add
                        : new Triangle(triplets(sink));
                Chunks.parse(text, options.threads(), sink, () -> new ArrayParser(columns));
            }
            if (found < header.entries()) {
                throw input.bad(
                        "the file is truncated: it declares " + header.entries() + " entries and holds " + found + ".");
            }
            if (text.unterminated()) {
                sink.note("the last line has no line end. If the file was cut short, its last value may be wrong.");
            }
            if (anyAbove && anyBelow) {
                sink.note("the file is declared symmetric and has entries on both sides of the diagonal. Each was"
                        + " mirrored; if it holds the whole matrix, change its banner to general.");
            }
        }

        private MatrixSink.Coordinates triplets(MatrixSink sink) {
            return sink.triplets(header.rows(), header.cols(), Precision.FLOAT64);
        }

        private void count(int entries) {
            found += entries;
            if (found > header.entries()) {
                throw input.bad("it holds more entries than the " + header.entries() + " that its size line declares.");
            }
        }

        private final class CoordinateParser implements Chunks.Parser {
            private final MatrixSink.Coordinates triplets;
            private final Fields fields = new Fields(options.allowsMissing(), '%');
            private final Entries entries = new Entries();
            private int lines;
            private boolean above;
            private boolean below;

            CoordinateParser(MatrixSink.Coordinates triplets) {
                this.triplets = triplets;
            }

            @Override
            public void parse(Chunk chunk) {
                entries.clear();
                lines = 0;
                for (int at = 0; at < chunk.length(); ) {
                    at = line(chunk, at) + 1;
                }
            }

            /** Reads the line at {@code start}, and returns the offset of its line feed. */
            private int line(Chunk chunk, int start) {
                byte[] bytes = chunk.bytes();
                int at = start;
                if (bytes[at] < '0') {
                    at = chunk.skipBlanks(at);
                    if (fields.endsLine(bytes[at])) {
                        return chunk.endOfLine(at);
                    }
                }
                long row = fields.index(chunk, at, header.rows(), "row") - 1;
                long col = header.vector() ? 0 : fields.index(chunk, fields.next(), header.cols(), "column") - 1;
                double value = header.pattern() ? 1 : fields.value(chunk, fields.next());
                if (header.symmetry() != Symmetry.GENERAL) {
                    above |= row < col;
                    below |= row > col;
                }
                header.symmetry().add(entries, row, col, value);
                lines++;
                at = fields.next();
                if (bytes[at] == '\n') {
                    return at;
                }
                if (!fields.endsLine(bytes[at])) {
                    throw chunk.bad(
                            at, chunk.quotedWord(at) + " is one field more than the banner allows for an entry.");
                }
                return chunk.endOfLine(at);
            }

            @Override
            public void commit(Chunk chunk) {
                count(lines);
                anyAbove |= above;
                anyBelow |= below;
                triplets.add(entries);
            }
        }

        private final class ArrayParser implements Chunks.Parser {
            private final Columns columns;
            private final Fields fields = new Fields(options.allowsMissing(), '%');
            private double[] values = new double[1024];
            private int size;

            ArrayParser(Columns columns) {
                this.columns = columns;
            }

            @Override
            public void parse(Chunk chunk) {
                size = 0;
                for (int start = 0; start < chunk.length(); ) {
                    int at = chunk.skipBlanks(start);
                    for (; !fields.endsLine(chunk.bytes()[at]); at = fields.next()) {
                        if (size == values.length) {
                            values = Arrays.copyOf(values, 2 * size);
                        }
                        values[size++] = fields.value(chunk, at);
                    }
                    start = chunk.endOfLine(at) + 1;
                }
            }

            @Override
            public void commit(Chunk chunk) {
                count(size);
                columns.add(values, 0, size);
            }
        }

        /** The lower triangle of an array. Its mirror image comes in no order that a dense matrix could take. */
        private final class Triangle implements Columns {
            private final MatrixSink.Coordinates triplets;
            private final Entries entries = new Entries();
            private final int belowDiagonal = header.symmetry() == Symmetry.SKEW ? 1 : 0;
            private long row = belowDiagonal;
            private long col;

            Triangle(MatrixSink.Coordinates triplets) {
                this.triplets = triplets;
            }

            @Override
            public void add(double[] values, int from, int to) {
                for (int at = from; at < to; at++) {
                    header.symmetry().add(entries, row, col, values[at]);
                    if (++row == header.rows()) {
                        row = ++col + belowDiagonal;
                    }
                    if (entries.size() >= Entries.BATCH || at + 1 == to) {
                        triplets.add(entries);
                        entries.clear();
                    }
                }
            }
        }
    }
}
