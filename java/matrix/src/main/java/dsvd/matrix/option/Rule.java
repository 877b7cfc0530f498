package dsvd.matrix.option;

import dsvd.matrix.runtime.ByteSize;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The values that an option takes. */
public sealed interface Rule<T> {
    /** What a value means, or null if it breaks the rule. It is read as it would be typed. */
    @Nullable
    T read(Object given);

    /** The words that complete "It must be". */
    String expected();

    /** The words to choose from, if there are such. */
    default List<String> choices() {
        return List.of();
    }

    record Switch() implements Rule<Boolean> {
        @Override
        public @Nullable Boolean read(Object given) {
            return switch (given.toString()) {
                case "true" -> true;
                case "false" -> false;
                default -> null;
            };
        }

        @Override
        public String expected() {
            return "true or false";
        }
    }

    record Whole(long least, long most) implements Rule<Long> {
        public static final Whole ANY = new Whole(Long.MIN_VALUE, Long.MAX_VALUE);

        /** Up to the largest int. */
        public static Whole from(int least) {
            return new Whole(least, Integer.MAX_VALUE);
        }

        @Override
        public @Nullable Long read(Object given) {
            try {
                long value = new BigDecimal(given.toString()).longValueExact();
                return value >= least && value <= most ? value : null;
            } catch (NumberFormatException | ArithmeticException _) {
                return null;
            }
        }

        @Override
        public String expected() {
            return "a whole number"
                    + (least == Long.MIN_VALUE ? "" : " from " + least)
                    + (most == Long.MAX_VALUE ? "" : " to " + most);
        }
    }

    /** An interval. It holds infinity only if it is closed there. */
    record Real(double low, boolean withLow, double high, boolean withHigh) implements Rule<Double> {
        static final Pattern NUMBER = Pattern.compile("[+-]?((\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?|Infinity)");

        public static Real from(double low) {
            return new Real(low, true, Double.POSITIVE_INFINITY, false);
        }

        public static Real above(double low) {
            return new Real(low, false, Double.POSITIVE_INFINITY, false);
        }

        public Real upTo(double most) {
            return new Real(low, withLow, most, true);
        }

        public Real under(double bound) {
            return new Real(low, withLow, bound, false);
        }

        @Override
        public @Nullable Double read(Object given) {
            String text = given.toString().strip();
            double value = NUMBER.matcher(text).matches() ? Double.parseDouble(text) : Double.NaN;
            return (withLow ? value >= low : value > low) && (withHigh ? value <= high : value < high) ? value : null;
        }

        @Override
        public String expected() {
            return "a number " + (withLow ? "from " : "above ") + plain(low)
                    + (Double.isInfinite(high) ? "" : (withHigh ? " and at most " : " and under ") + plain(high));
        }

        private static String plain(double value) {
            return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
        }
    }

    /** One of some values, by its text in any case. */
    record Choice<E>(List<E> values) implements Rule<E> {
        public static <E> Choice<E> of(E[] values) {
            return new Choice<>(List.of(values));
        }

        @Override
        public @Nullable E read(Object given) {
            for (E value : values) {
                if (value.toString().equalsIgnoreCase(given.toString())) {
                    return value;
                }
            }
            return null;
        }

        @Override
        public String expected() {
            return "one of " + String.join(", ", choices());
        }

        @Override
        public List<String> choices() {
            return values.stream().map(Object::toString).toList();
        }
    }

    /** Text whose lower case matches a pattern, if there is one. */
    record Text(@Nullable String pattern, String expected) implements Rule<String> {
        public static final Text ANY = new Text(null, "any text");

        @Override
        public @Nullable String read(Object given) {
            String text = given.toString();
            return pattern == null || text.toLowerCase(Locale.ROOT).matches(pattern) ? text : null;
        }
    }

    /** Several values, with commas between. */
    record Items<E>(Rule<E> item) implements Rule<List<E>> {
        public static final Items<String> ANY = new Items<>(Text.ANY);

        @Override
        public @Nullable List<E> read(Object given) {
            List<E> values = new ArrayList<>();
            for (String text : given.toString().split(",", -1)) {
                E value = item.read(text);
                if (value == null) {
                    return null;
                }
                values.add(value);
            }
            return List.copyOf(values);
        }

        @Override
        public String expected() {
            return "a list, of which each item is " + item.expected();
        }

        @Override
        public List<String> choices() {
            return item.choices();
        }
    }

    /** Bytes. */
    record Size() implements Rule<Long> {
        @Override
        public @Nullable Long read(Object given) {
            try {
                return ByteSize.parse(given.toString());
            } catch (IllegalArgumentException _) {
                return null;
            }
        }

        @Override
        public String expected() {
            return "a size such as 512MB or 8GB";
        }
    }

    /** It is given as a path and not as text, since it may lie in any file system. */
    record Folder() implements Rule<Path> {
        @Override
        public @Nullable Path read(Object given) {
            return given instanceof Path path ? path : null;
        }

        @Override
        public String expected() {
            return "a path";
        }
    }
}
