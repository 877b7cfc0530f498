package dsvd.matrix.runtime;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as users write them, such as {@code 512MB} or {@code 8 GB}. Units are powers of 1024, as in Nextflow. */
public final class ByteSize {
    public static final long KB = 1L << 10;
    public static final long MB = 1L << 20;
    public static final long GB = 1L << 30;

    private static final String UNITS = "KMGTPE";
    private static final Pattern SIZE =
            Pattern.compile("(\\d{1,19}(?:\\.\\d{1,19})?)[\\s.]*(?:([KMGTP])I?)?B?", Pattern.CASE_INSENSITIVE);

    private ByteSize() {}

    /** The bytes that {@code text} stands for; an {@link IllegalArgumentException} if it is not a positive size. */
    public static long parse(String text) {
        Matcher size = SIZE.matcher(text.strip());
        if (size.matches()) {
            String unit = size.group(2);
            int power = unit == null ? 0 : UNITS.indexOf(unit.toUpperCase(Locale.ROOT)) + 1;
            BigDecimal bytes = new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(1L << (10 * power)));
            if (bytes.compareTo(BigDecimal.ONE) >= 0 && bytes.compareTo(BigDecimal.valueOf(1L << 62)) < 0) {
                return bytes.longValue();
            }
        }
        throw new IllegalArgumentException("'" + text + "' is not a size. Write it like 512MB or 8GB.");
    }

    /** A size for people to read, to about three digits. */
    public static String format(double bytes) {
        int power = 0;
        double value = bytes;
        while (value >= 1024 && power < UNITS.length()) {
            value /= 1024;
            power++;
        }
        String unit = power == 0 ? " B" : " " + UNITS.charAt(power - 1) + "B";
        long tenths = Math.round(value * 10);
        return (tenths % 10 == 0 || value >= 100 ? Long.toString(Math.round(value)) : tenths / 10 + "." + tenths % 10)
                + unit;
    }

    /** A size to put on a command line: whole megabytes, rounded up. */
    public static String atLeast(long bytes) {
        return Math.ceilDiv(bytes, MB) + "MB";
    }
}
