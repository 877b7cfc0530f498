package dsvd.formats.choice;

import java.util.Arrays;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The distinct coordinates along one dimension, among which another file's are found despite rounding. */
final class Ticks {
    static final int TURN = 360;
    /** One for storing a coordinate in float32, and one for computing it in that type. */
    private static final int ROUNDINGS = 2;

    private final LongConsumer memory;
    private double[] values = new double[16];
    private int count;
    private @Nullable String last;
    private boolean varies;
    private double spacing = Double.POSITIVE_INFINITY;

    Ticks(LongConsumer memory) {
        this.memory = memory;
    }

    /** NaN for a text that is no number, or one that a double may not tell from its neighbours. */
    static double number(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            boolean sign = (c == '-' || c == '+') && (i == 0 || Character.toLowerCase(text.charAt(i - 1)) == 'e');
            if (!sign && "0123456789.eE".indexOf(c) < 0) {
                return Double.NaN;
            }
        }
        try {
            double value = text.isEmpty() ? Double.NaN : Double.parseDouble(text);
            return Math.abs(value) < 0x1p53 ? value + 0.0 : Double.NaN;
        } catch (NumberFormatException _) {
            return Double.NaN;
        }
    }

    void add(String text) {
        if (text.equals(last)) {
            return;
        }
        varies = last != null;
        last = text;
        double value = number(text);
        if (Double.isNaN(value)) {
            return;
        }
        if (count == values.length) {
            keepDistinct();
            if (count > values.length / 2) {
                memory.accept(2L * Double.BYTES * values.length);
                values = Arrays.copyOf(values, Math.multiplyExact(2, values.length));
            }
        }
        values[count++] = value;
    }

    private void keepDistinct() {
        Arrays.sort(values, 0, count);
        int distinct = 0;
        for (int i = 0; i < count; i++) {
            if (distinct == 0 || values[i] != values[distinct - 1]) {
                values[distinct++] = values[i];
            }
        }
        count = distinct;
    }

    void finish() {
        keepDistinct();
        for (int i = 1; i < count; i++) {
            spacing = Math.min(spacing, values[i] - values[i - 1]);
        }
    }

    boolean isConstant() {
        return !varies;
    }

    /** The coordinate that {@code text} stands for, or else itself. One that {@code turns} is a longitude. */
    String nearest(String text, boolean turns) {
        double value = number(text);
        if (count == 0 || Double.isNaN(value)) {
            return text;
        }
        double largest = Math.max(turns ? TURN : 0, Math.max(-values[0], values[count - 1]));
        double tolerance = Math.min(spacing / 4, ROUNDINGS * Math.ulp((float) largest));
        double found = near(value, tolerance);
        for (int shift = -TURN; turns && Double.isNaN(found) && shift <= TURN; shift += 2 * TURN) {
            found = near(value + shift, tolerance);
        }
        if (Double.isNaN(found)) {
            return text;
        }
        return found == Math.rint(found) ? Long.toString((long) found) : Double.toString(found);
    }

    /** Two whole numbers are the same only if they are equal, since they may be ids. */
    private double near(double value, double tolerance) {
        int at = Arrays.binarySearch(values, 0, count, value - tolerance);
        at = at < 0 ? -at - 1 : at;
        if (at == count || values[at] > value + tolerance) {
            return Double.NaN;
        }
        boolean whole = value == Math.rint(value) && values[at] == Math.rint(values[at]);
        return whole && values[at] != value ? Double.NaN : values[at];
    }
}
