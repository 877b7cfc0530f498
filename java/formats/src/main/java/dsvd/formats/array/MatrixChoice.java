package dsvd.formats.array;

import dsvd.formats.Input;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.Failure;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Chooses the matrix among the arrays of a file. It is never one that is smaller than another. */
public final class MatrixChoice {
    private static final int MOST_LISTED = 8;

    /** What an array can be. */
    public enum Use {
        MATRIX,
        /** It describes another, as the bounds of coordinates do. */
        DESCRIPTION,
        /** It has one dimension, or does not hold real numbers. */
        NONE
    }

    /** An array that is not text. MATLAB's vectors, which have two dimensions, have a {@code rank} of 1. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Candidate(String path, long[] shape, long size, int rank, Use use) {
        /** A variable of MATLAB, which has at least two dimensions. */
        public static Candidate ofMatlab(String path, long[] shape, boolean real) {
            int rank = (int) LongStream.of(shape).filter(side -> side > 1).count();
            return new Candidate(path, shape, StoredArray.product(shape, 0), rank, real ? Use.MATRIX : Use.NONE);
        }

        String title() {
            return Text.quoted(path)
                    + LongStream.of(shape).mapToObj(Long::toString).collect(Collectors.joining(" x ", " (", ")"));
        }
    }

    private MatrixChoice() {}

    /** The path of the largest array, if it is a matrix and all other matrices are smaller and have fewer dimensions. */
    public static String choose(Input input, List<Candidate> arrays, Consumer<String> notes) {
        List<Candidate> matrices = matrices(arrays);
        if (matrices.isEmpty()) {
            throw input.bad(listing(arrays));
        }
        Candidate best = matrices.getFirst();
        List<Candidate> others = matrices.subList(1, matrices.size());
        if (others.stream().anyMatch(other -> other.rank() >= best.rank() || other.size() == best.size())) {
            throw input.bad(listing(arrays));
        }
        for (Candidate other : arrays) {
            if (other.size() > best.size()) {
                throw input.bad(
                        "its largest array, " + other.title() + ", is no matrix of real numbers; " + listing(arrays));
            }
        }
        if (!others.isEmpty()) {
            notes.accept("skipped the smaller " + titles(others) + "; --dataset chooses another array");
        }
        return best.path();
    }

    /** The refusal of a {@code --dataset} that names none of the matrices. */
    public static Failure unknown(Input input, String wanted, List<Candidate> arrays) {
        return input.bad("--dataset names " + Text.quoted(wanted) + ", which is no matrix; " + listing(arrays));
    }

    private static List<Candidate> matrices(List<Candidate> arrays) {
        return arrays.stream()
                .filter(array -> array.use() == Use.MATRIX)
                .sorted(Comparator.comparingLong(Candidate::size).reversed().thenComparing(Candidate::path))
                .toList();
    }

    static String listing(List<Candidate> arrays) {
        if (matrices(arrays).isEmpty()) {
            return "it holds no matrix of real numbers" + (arrays.isEmpty() ? "." : ", only " + titles(arrays) + ".");
        }
        return "it holds " + titles(matrices(arrays)) + ". Choose one with --dataset.";
    }

    private static String titles(List<Candidate> arrays) {
        return arrays.stream().limit(MOST_LISTED).map(Candidate::title).collect(Collectors.joining(", "))
                + (arrays.size() > MOST_LISTED ? " and " + (arrays.size() - MOST_LISTED) + " more" : "");
    }
}
