package dsvd.steps.prepare.generate;

import dsvd.matrix.runtime.Failure;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongToDoubleFunction;
import java.util.stream.LongStream;

/**
 * The singular values of a planted matrix.
 *
 * @param text as {@code --spectrum} gives them
 * @param values by their index from 0; they never rise
 * @param recorded how many of them the manifest lists
 */
record Spectrum(String text, LongToDoubleFunction values, int recorded) {
    static final String DEFAULT = "power:0.5";
    private static final int RECORDED_OF_A_FORMULA = 1024;

    double value(long index) {
        return values.applyAsDouble(index);
    }

    /** The leading values of a matrix that has {@code count}. */
    List<Double> leading(int count) {
        return LongStream.range(0, Math.min(count, recorded))
                .mapToObj(this::value)
                .toList();
    }

    /** Reads the {@code --spectrum} of a matrix that has {@code count} values. */
    static Spectrum parse(String text, int count) {
        if (text.startsWith("power:")) {
            double exponent = number(text, text.substring("power:".length()), Double.MAX_VALUE);
            LongToDoubleFunction power =
                    i -> exponent == 0.5 ? 1 / Math.sqrt(i + 1.0) : StrictMath.pow(i + 1.0, -exponent);
            return new Spectrum(text, power, RECORDED_OF_A_FORMULA);
        }
        if (text.startsWith("geometric:")) {
            double ratio = number(text, text.substring("geometric:".length()), 1);
            return new Spectrum(text, i -> StrictMath.pow(ratio, (double) i), RECORDED_OF_A_FORMULA);
        }
        List<Double> listed = Arrays.stream(text.split(",", -1))
                .map(word -> number(text, word, Double.MAX_VALUE))
                .sorted(Comparator.reverseOrder())
                .toList();
        if (listed.size() > count) {
            throw Failure.badInput("--spectrum lists " + listed.size() + " values, and the matrix has " + count + ".");
        }
        int recorded = Math.max(RECORDED_OF_A_FORMULA, listed.size());
        return new Spectrum(text, i -> i < listed.size() ? listed.get((int) i) : 0, recorded);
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
