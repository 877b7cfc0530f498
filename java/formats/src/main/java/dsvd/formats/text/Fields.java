package dsvd.formats.text;

import java.util.Arrays;

/** Reads numbers that blanks separate from a chunk, and refuses by line what is none. One thread uses an instance. */
public final class Fields {
    private static final int LONGEST_FORTRAN = 64;

    private final NumberScanner scanner = new NumberScanner();
    private final boolean allowsMissing;
    private final byte comment;
    private int end;

    /** Fields of a format in which {@code comment} starts a remark that runs to the end of the line. */
    public Fields(boolean allowsMissing, char comment) {
        this.allowsMissing = allowsMissing;
        this.comment = (byte) comment;
    }

    /** The offset of the first byte that is no blank after what was last read. */
    public int next() {
        return end;
    }

    /** Whether nothing but a remark is left of the line at a byte that is no blank. */
    public boolean endsLine(byte next) {
        return next == '\n' || next == comment;
    }

    /** The value at {@code from}: NaN where it is missing or not finite and the user allows that. */
    public double value(Chunk chunk, int from) {
        byte[] bytes = chunk.bytes();
        double value = scanner.scan(bytes, from, bytes.length);
        end = scanner.end();
        if (bytes[end] == '\n' && Double.isFinite(value)) {
            return value;
        }
        if (!endsWord(bytes[end]) || !Double.isFinite(value)) {
            value = unusualValue(chunk, from);
        }
        end = chunk.skipBlanks(end);
        return value;
    }

    /** The index at {@code from}, which must be from 1 to {@code most}. */
    public long index(Chunk chunk, int from, long most, String side) {
        byte[] bytes = chunk.bytes();
        long word = Words.at(bytes, from);
        int digits = Words.leadingDigits(word);
        long index = Words.value(word, digits);
        end = from + digits + 1;
        if (index < 1 || index > most || bytes[from + digits] != ' ' || bytes[from + digits + 1] <= ' ') {
            return unusualIndex(chunk, from, most, side);
        }
        return index;
    }

    private long unusualIndex(Chunk chunk, int from, long most, String side) {
        long scanned = scanner.scanIndex(chunk.bytes(), from, chunk.length());
        byte after = chunk.bytes()[scanner.end()];
        if (scanned >= 1 && scanned <= most && endsWord(after)) {
            end = chunk.skipBlanks(scanner.end());
            return scanned;
        }
        int stop = endOfWord(chunk, from);
        if (stop == from) {
            throw chunk.bad(from, "the entry is truncated: it has no " + side + " index.");
        }
        // Programs that hold indices as doubles write 1e+05 or 3.0.
        double index = scanner.parse(chunk.bytes(), from, stop);
        if (index != Math.rint(index)) {
            throw chunk.bad(from, "the " + side + " index " + chunk.quotedWord(from) + " is not a whole number.");
        }
        if (index < 1 || index > (double) most) {
            throw chunk.bad(
                    from,
                    "the " + side + " index " + chunk.quotedWord(from) + " is out of range. It must be from 1 to "
                            + most + ".");
        }
        end = chunk.skipBlanks(stop);
        return (long) index;
    }

    private double unusualValue(Chunk chunk, int from) {
        end = endOfWord(chunk, from);
        if (end == from) {
            throw chunk.bad(from, "the entry is truncated: it has no value.");
        }
        double value = scanner.parse(chunk.bytes(), from, end);
        if (Double.isNaN(value) && end - from <= LONGEST_FORTRAN) {
            byte[] word = Arrays.copyOfRange(chunk.bytes(), from, end);
            for (int at = 0; at < word.length; at++) {
                word[at] = (word[at] | 0x20) == 'd' ? (byte) 'e' : word[at];
            }
            value = scanner.parse(word, 0, word.length);
        }
        if (Double.isFinite(value)) {
            return value;
        }
        if (Double.isNaN(value) && !NumberScanner.isMissing(chunk.bytes(), from, end)) {
            throw chunk.bad(from, chunk.quotedWord(from) + " is not a number.");
        }
        if (!allowsMissing) {
            String cause =
                    Double.isNaN(value) ? " is not a finite number." : " overflows float64, so it is not finite.";
            throw chunk.bad(from, chunk.quotedWord(from) + cause + " Use --missing zero to read it as 0.");
        }
        return Double.NaN;
    }

    /** The offset after the word at {@code from}. */
    public int endOfWord(Chunk chunk, int from) {
        int at = from;
        while (!endsWord(chunk.bytes()[at])) {
            at++;
        }
        return at;
    }

    private boolean endsWord(byte next) {
        return next == ' ' || next == '\t' || endsLine(next);
    }
}
