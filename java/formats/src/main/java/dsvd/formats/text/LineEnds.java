package dsvd.formats.text;

/** Turns CR LF, CR and the CR CR LF of a twice converted file into LF, in a stream that comes piece by piece. */
public final class LineEnds {
    /** The carriage returns that the text so far ends in, counted up to 2. The first gave a line feed. */
    private int returns;

    /** Rewrites a piece in place, and returns its new end. It can grow by one byte, for which there must be room. */
    int normalise(byte[] bytes, int from, int to) {
        if (returns == 0 && !holdsReturn(bytes, from, to)) {
            return to;
        }
        int start = from;
        int end = to;
        if (returns == 2 && from < to && bytes[from] != '\n') {
            // The second return of the last piece was a line end of its own, and needs a place.
            System.arraycopy(bytes, from, bytes, from + 1, to - from);
            start++;
            end++;
        }
        int out = from;
        for (int at = start; at < end; at++) {
            byte next = bytes[at];
            if (next == '\n') {
                if (returns == 0) {
                    bytes[out++] = next;
                }
                returns = 0;
                continue;
            }
            if (returns == 2) {
                bytes[out++] = '\n';
                returns = 0;
            }
            returns = next == '\r' ? returns + 1 : 0;
            if (returns < 2) {
                bytes[out++] = next == '\r' ? (byte) '\n' : next;
            }
        }
        return out;
    }

    public static int count(byte[] bytes, int from, int to) {
        int count = 0;
        int at = from;
        for (; at < to - 7; at += 8) {
            count += Long.bitCount(Words.matches(Words.at(bytes, at), '\n'));
        }
        for (; at < to; at++) {
            count += bytes[at] == '\n' ? 1 : 0;
        }
        return count;
    }

    private static boolean holdsReturn(byte[] bytes, int from, int to) {
        long found = 0;
        int at = from;
        for (; at < to - 7; at += 8) {
            found |= Words.matches(Words.at(bytes, at), '\r');
        }
        for (; at < to; at++) {
            found |= bytes[at] == '\r' ? 1 : 0;
        }
        return found != 0;
    }
}
