package dsvd.formats.result;

import dsvd.formats.choice.LabelColumn;
import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What one part of some labels is. It is a number or a date only if all its texts are, and reading them as such loses nothing. */
enum LabelType {
    INTEGER,
    /** An empty text is NaN. */
    NUMBER,
    DATE,
    /** A date with a time. */
    TIME,
    TEXT;

    private static final Pattern WHOLE = Pattern.compile("0|-?[1-9]\\d{0,17}");
    private static final Pattern REAL =
            Pattern.compile("|-?(0|[1-9]\\d{0,14})(\\.0|\\.\\d*[1-9])?|-?[1-9](\\.\\d+)?(E-?|e[+-])\\d{1,3}");

    /** Those of {@code count} labels, whose dates must be in this calendar. */
    static List<LabelType> of(Labels labels, Path folder, long count, Calendar calendar) {
        List<EnumSet<LabelType>> fitting =
                labels.names().stream().map(_ -> EnumSet.allOf(LabelType.class)).toList();
        BitSet filled = new BitSet();
        new LabelColumn(folder, labels, count).forEachLabel((label, _) -> {
            for (int part = 0; part < label.size(); part++) {
                String text = label.get(part);
                fitting.get(part).removeIf(type -> !type.holds(text, calendar));
                filled.set(part, filled.get(part) || !text.isEmpty());
            }
        });
        return IntStream.range(0, fitting.size())
                .mapToObj(part -> filled.get(part) ? Collections.min(fitting.get(part)) : TEXT)
                .toList();
    }

    private boolean holds(String text, Calendar calendar) {
        return switch (this) {
            case INTEGER -> WHOLE.matcher(text).matches();
            case NUMBER -> REAL.matcher(text).matches();
            case DATE -> text.length() == "2000-01-01".length() && TIME.holds(text, calendar);
            case TIME -> !Double.isNaN(calendar.days(text));
            case TEXT -> true;
        };
    }

    static double number(String text) {
        return text.isEmpty() ? Double.NaN : Double.parseDouble(text);
    }

    /** The microseconds from day 0 of the calendar. */
    static long micros(String date, Calendar calendar) {
        int end = date.indexOf('-', 1) + "-01-01".length();
        double seconds = 0;
        String[] clock = date.length() == end
                ? new String[0]
                : date.substring(end + 1).replace("Z", "").split(":", -1);
        for (int part = 0; part < 3; part++) {
            seconds = 60 * seconds + (part < clock.length ? Double.parseDouble(clock[part]) : 0);
        }
        return Math.round(calendar.days(date.substring(0, end))) * 86_400_000_000L + Math.round(seconds * 1e6);
    }
}
