package dsvd.steps.prepare.generate;

import dsvd.matrix.Failure;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;

/** The singular values of a planted matrix. */
sealed interface Spectrum {
    String DEFAULT = "power:0.5";
    /** How many values of a formula the manifest lists. */
    int RECORDED = 1024;

    /** The value at {@code index}, from 0. Values never rise. */
    double value(long index);

    /** σᵢ = i^−exponent. */
    record Power(double exponent) implements Spectrum {
        @Override
        public double value(long index) {
            return exponent == 0.5 ? 1 / Math.sqrt(index + 1.0) : StrictMath.pow(index + 1.0, -exponent);
        }
    }

    /** σᵢ = ratio^(i − 1). */
    record Geometric(double ratio) implements Spectrum {
        @Override
        public double value(long index) {
            return StrictMath.pow(ratio, (double) index);
        }
    }

    /** These values, and then zeros. */
    record Listed(List<Double> values) implements Spectrum {
        @Override
        public double value(long index) {
            return index < values.size() ? values.get((int) index) : 0;
        }
    }

    /** The leading values of a matrix that has {@code count}. */
    default List<Double> leading(int count) {
        int wanted = this instanceof Listed(List<Double> values) ? Math.max(RECORDED, values.size()) : RECORDED;
        return LongStream.range(0, Math.min(count, wanted))
                .mapToObj(this::value)
                .toList();
    }

    /** Reads the {@code --spectrum} of a matrix that has {@code count} values. */
    static Spectrum parse(String text, int count) {
        if (text.startsWith("power:")) {
            return new Power(number(text, text.substring("power:".length()), Double.MAX_VALUE));
        }
        if (text.startsWith("geometric:")) {
            return new Geometric(number(text, text.substring("geometric:".length()), 1));
        }
        List<Double> values = Arrays.stream(text.split(",", -1))
                .map(word -> number(text, word, Double.MAX_VALUE))
                .sorted(Comparator.reverseOrder())
                .toList();
        if (values.size() > count) {
            throw Failure.badInput("--spectrum lists " + values.size() + " values, and the matrix has " + count + ".");
        }
        return new Listed(values);
    }

    private static double number(String text, String word, double most) {
        double value = word.strip().matches("(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?") ? Double.parseDouble(word) : -1;
        if (value < 0 || value > most) {
            throw Failure.badInput("--spectrum is \"" + text + "\". Write power:P with P >= 0, geometric:R with R from"
                    + " 0 to 1, or values that are not negative, like 5,3,3,1.");
        }
        return value;
    }
}
