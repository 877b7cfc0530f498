package dsvd.formats;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;

/** Follows the pointers of a CSR or CSC matrix while its entries stream by, and refuses pointers that cannot be right. */
public final class CompressedLines {
    /** The pointers in order, as the file has them. */
    @FunctionalInterface
    public interface Pointers {
        long next() throws IOException;
    }

    private final Input input;
    private final Pointers pointers;
    private final String side;
    private final long lines;
    private final long entries;
    private final int base;
    private long line = -1;
    private long end;
    private long taken;

    /**
     * Starts at the first entry.
     *
     * @param side {@code row} or {@code column}: what a pointer starts
     * @param base the value of the first pointer
     */
    public CompressedLines(Input input, Pointers pointers, String side, long lines, long entries, int base)
            throws IOException {
        this.input = input;
        this.pointers = pointers;
        this.side = side;
        this.lines = lines;
        this.entries = entries;
        this.base = base;
        long first = pointers.next();
        if (first != base) {
            throw input.bad("the " + side + " pointers start at " + first + " and not at " + base + ".");
        }
    }

    /** The row or column, from 0, of the next entry. */
    public long next() throws IOException {
        while (taken == end) {
            if (line + 1 == lines) {
                throw tooShort();
            }
            advance();
        }
        taken++;
        return line;
    }

    /** Passes over a whole line, and returns the number of entries up to its end. */
    public long skipLine() throws IOException {
        advance();
        if (line + 1 == lines && end < entries) {
            throw tooShort();
        }
        return end;
    }

    private Failure tooShort() {
        return input.bad("the " + side + " pointers cover only " + end + " of the " + entries + " entries.");
    }

    /** Checks the pointers that follow the last entry. */
    public void finish() throws IOException {
        while (line + 1 < lines) {
            advance();
        }
    }

    private void advance() throws IOException {
        long pointer = pointers.next();
        line++;
        if (pointer < end + base || pointer > entries + base) {
            throw input.bad("the " + side + " pointers "
                    + (pointer < end + base ? "fall" : "run past the " + entries + " entries") + ": " + side + " "
                    + (line + 1) + " (counting from 1) goes from " + (end + base) + " to " + pointer + ".");
        }
        end = pointer - base;
    }
}
