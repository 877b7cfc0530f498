package dsvd.formats.array;

import dsvd.matrix.Calendar;
import java.time.DateTimeException;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The units of a time coordinate under the CF conventions, such as {@code days since 1950-01-01}.
 *
 * @param micros from the start of the day {@code origin} in UTC
 * @param unit in microseconds
 */
record TimeUnits(Calendar calendar, long origin, long micros, double unit) {
    private static final Pattern UNITS = Pattern.compile(
            "(?i)([a-z]+?)s? +since +(\\d{1,4})-(\\d\\d?)-(\\d\\d?)(?:(?: +|T)(\\d\\d?)(?::(\\d\\d?)(?::(\\d\\d?(?:\\.\\d*)?))?)?)?"
                    + " *(?:Z|UTC|GMT|([+-])(\\d\\d?)(?::?(\\d\\d))?)?");
    private static final long SECOND = 1_000_000;
    private static final long DAY = 86_400 * SECOND;
    /** Of days from the origin. Past it, a value is a fill value that was not declared. */
    private static final double MOST_DAYS = 1e8;

    /** Null unless these are units of time in a calendar of the conventions. */
    static @Nullable TimeUnits of(String units, String calendarName) {
        Matcher parts = UNITS.matcher(units.strip());
        Calendar calendar = Calendar.named(calendarName);
        if (!parts.matches() || calendar == null) {
            return null;
        }
        double unit =
                switch (parts.group(1).toLowerCase(Locale.ROOT)) {
                    case "month" -> calendar == Calendar.DAYS_360 ? 30 * DAY : 0;
                    case "day", "d" -> DAY;
                    case "hour", "hr", "h" -> 3600 * SECOND;
                    case "minute", "min" -> 60 * SECOND;
                    case "second", "sec", "s" -> SECOND;
                    case "millisecond" -> 1e3;
                    case "microsecond" -> 1;
                    case "nanosecond" -> 1e-3;
                    default -> 0;
                };
        double zone = ("-".equals(parts.group(8)) ? -1 : 1) * (60 * number(parts, 9) + number(parts, 10));
        double seconds = 60 * (60 * number(parts, 5) + number(parts, 6) - zone) + number(parts, 7);
        try {
            long origin = calendar.day((int) number(parts, 2), (int) number(parts, 3), (int) number(parts, 4));
            return unit == 0 ? null : new TimeUnits(calendar, origin, Math.round(seconds * SECOND), unit);
        } catch (DateTimeException _) {
            return null;
        }
    }

    private static double number(Matcher parts, int group) {
        return Double.parseDouble(Objects.requireNonNullElse(parts.group(group), "0"));
    }

    /** A date, with its time to the microsecond unless that is midnight. */
    String text(double value) {
        if (!(Math.abs(value * unit / DAY) < MOST_DAYS)) {
            return Double.toString(value);
        }
        // Whole units apart, since the microseconds since year 1 are past the digits of a double.
        double whole = unit < 1 ? 0 : Math.floor(value);
        long time = micros + Math.round(whole) * Math.round(unit) + Math.round((value - whole) * unit);
        long ofDay = Math.floorMod(time, DAY);
        return calendar.date(origin + Math.floorDiv(time, DAY))
                + (ofDay == 0
                        ? ""
                        : "T" + DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.ofNanoOfDay(1000 * ofDay)));
    }
}
