package dsvd.matrix;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.Month;
import java.util.Locale;
import java.util.Objects;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The calendars of the CF conventions. Each numbers its days; the three real ones do so from 1970, as java.time does. */
public enum Calendar {
    /** Julian until 4 October 1582, which 15 October follows. */
    STANDARD,
    PROLEPTIC_GREGORIAN,
    JULIAN,
    NO_LEAP,
    ALL_LEAP,
    DAYS_360;

    private static final LocalDate REFORM = LocalDate.of(1582, 10, 15);
    /** 1 January of the year 0 in the Julian calendar. */
    private static final long JULIAN_START = LocalDate.of(-1, 12, 30).toEpochDay();

    private static final Pattern DATE =
            Pattern.compile("(-?\\d{4,6})-(\\d\\d)-(\\d\\d)(?:[T ](\\d\\d):(\\d\\d)(?::(\\d\\d(?:\\.\\d+)?))?Z?)?");

    public static Calendar of(MatrixDescription matrix) {
        return Objects.requireNonNullElse(
                named(Objects.requireNonNullElse(matrix.metadata().calendar(), "")), STANDARD);
    }

    /** Whether a label is a date as ISO 8601 writes it, with or without a time. */
    public static boolean isDate(String label) {
        return DATE.matcher(label).matches();
    }

    /** The month and the day of a label that is a date, such as 02-29. */
    public static String monthAndDay(String date) {
        return date.substring(date.indexOf('-', 1) + 1).substring(0, 5);
    }

    /** The number of a label's day, with its time as a fraction. It is NaN unless that is a date of this calendar. */
    public double days(String label) {
        Matcher parts = DATE.matcher(label);
        if (!parts.matches()) {
            return Double.NaN;
        }
        IntToDoubleFunction part = group -> Double.parseDouble(Objects.requireNonNullElse(parts.group(group), "0"));
        try {
            return (double) day((int) part.applyAsDouble(1), (int) part.applyAsDouble(2), (int) part.applyAsDouble(3))
                    + (part.applyAsDouble(4) + (part.applyAsDouble(5) + part.applyAsDouble(6) / 60) / 60) / 24;
        } catch (DateTimeException _) {
            return Double.NaN;
        }
    }

    /** Its name in the conventions. */
    @Override
    public String toString() {
        return switch (this) {
            case NO_LEAP -> "noleap";
            case DAYS_360 -> "360_day";
            default -> name().toLowerCase(Locale.ROOT);
        };
    }

    public static @Nullable Calendar named(String name) {
        return switch (name.strip().toLowerCase(Locale.ROOT)) {
            case "", "standard", "gregorian" -> STANDARD;
            case "proleptic_gregorian" -> PROLEPTIC_GREGORIAN;
            case "julian" -> JULIAN;
            case "noleap", "no_leap", "365_day" -> NO_LEAP;
            case "all_leap", "366_day" -> ALL_LEAP;
            case "360_day" -> DAYS_360;
            default -> null;
        };
    }

    /** The number of a date. Throws a {@link DateTimeException} if the calendar does not have it. */
    public long day(int year, int month, int day) {
        if (this == STANDARD) {
            long julian = JULIAN.day(year, month, day);
            return julian < REFORM.toEpochDay() ? julian : PROLEPTIC_GREGORIAN.day(year, month, day);
        }
        if (day < 1 || day > length(year, month)) {
            throw new DateTimeException("no such day");
        }
        long number = newYear(year) + day - 1;
        for (int earlier = 1; earlier < month; earlier++) {
            number += length(year, earlier);
        }
        return number;
    }

    /** The date of a day, as ISO 8601 writes it. */
    public String date(long day) {
        if (this == STANDARD) {
            return (day < REFORM.toEpochDay() ? JULIAN : PROLEPTIC_GREGORIAN).date(day);
        }
        int year = (int) Math.floorDiv(400 * (day - newYear(0)), newYear(400) - newYear(0)) + 1;
        while (newYear(year) > day) {
            year--;
        }
        long rest = day - newYear(year);
        int month = 1;
        while (rest >= length(year, month)) {
            rest -= length(year, month++);
        }
        return (year < 0 ? "-" : "") + padded(Math.abs(year), 4) + "-" + padded(month, 2) + "-" + padded(rest + 1, 2);
    }

    private static String padded(long number, int digits) {
        String text = Long.toString(number);
        return "0".repeat(Math.max(0, digits - text.length())) + text;
    }

    private long newYear(int year) {
        return switch (this) {
            case STANDARD, PROLEPTIC_GREGORIAN -> LocalDate.of(year, 1, 1).toEpochDay();
            case JULIAN -> JULIAN_START + 365L * year + Math.ceilDiv(year, 4);
            case NO_LEAP -> 365L * year;
            case ALL_LEAP -> 366L * year;
            case DAYS_360 -> 360L * year;
        };
    }

    private int length(int year, int month) {
        int usual = Month.of(month).length(newYear(year + 1) - newYear(year) == 366);
        return this == DAYS_360 ? 30 : usual;
    }
}
