package dsvd.formats.text;

import java.util.ArrayList;
import java.util.List;

/** Counts labels, and keeps the first few for a message. */
public final class Examples {
    /** Joins the parts of a label; no text has it. */
    public static final String JOINT = "\u001f";

    private static final int MOST = 5;

    private final List<String> first = new ArrayList<>();
    private long count;

    public static String quoted(String label) {
        return Text.quoted(label.replace(JOINT, ", "));
    }

    public void add(String label) {
        if (count++ < MOST) {
            first.add(quoted(label));
        }
    }

    public long count() {
        return count;
    }

    @Override
    public String toString() {
        return String.join(", ", first) + (count > MOST ? " and " + (count - MOST) + " more" : "");
    }
}
