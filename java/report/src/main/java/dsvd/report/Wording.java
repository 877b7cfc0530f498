package dsvd.report;

import dsvd.matrix.runtime.Figures;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Durations, shares, labels, options and commands as a page shows them. */
public final class Wording {
    private static final int LONGEST_LABEL = 100;
    private static final Pattern NUMBER = Pattern.compile("[-+]?(\\d++\\.?\\d*+|\\.\\d++)([eE][-+]?\\d++)?");

    private Wording() {}

    static String shortened(String label) {
        return label.codePointCount(0, label.length()) <= LONGEST_LABEL
                ? label
                : label.substring(0, label.offsetByCodePoints(0, LONGEST_LABEL - 1)) + "…";
    }

    static boolean isNumber(String label) {
        return NUMBER.matcher(label).matches();
    }

    public static String duration(double seconds) {
        if (seconds < 120) {
            return Figures.of(seconds, seconds < 1 ? 2 : 3) + " s";
        }
        return seconds < 7200 ? Figures.of(seconds / 60, 3) + " min" : Figures.of(seconds / 3600, 3) + " h";
    }

    public static String shape(long rows, long cols) {
        return Figures.of(rows) + " × " + Figures.of(cols);
    }

    static String percent(double share) {
        return Figures.of(100 * share, share > 0.99 ? 5 : 3) + "%";
    }

    /** Options as {@code name=value}, in the map's order, without those in {@code leftOut}. */
    public static String options(Map<String, ?> options, List<String> leftOut) {
        return options.entrySet().stream()
                .filter(option -> !leftOut.contains(option.getKey()))
                .map(option -> option.getKey() + "=" + option.getValue())
                .collect(Collectors.joining(" "));
    }

    /** A call of dsvd that a POSIX shell splits into exactly these arguments. */
    static String command(List<String> arguments) {
        return arguments.stream()
                .map(word -> word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" ", "dsvd ", ""));
    }
}
