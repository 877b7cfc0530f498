package dsvd.formats.choice;

import dsvd.formats.Input;
import dsvd.formats.array.TreeReader;
import dsvd.formats.text.Examples;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import java.util.BitSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Brings the weights or the mask in a file into the order of the rows or columns of a matrix. */
final class GivenValues {
    /** The start of a sentence that names an option. */
    private static final Pattern CURE_BY_OPTION = Pattern.compile("(?<=\\.) [A-Z][^.]* --[a-z]");

    private final Input file;
    private final String noun;
    private final MatrixSource matrix;
    private final Side side;
    private final SourcePasses.Setting setting;
    private long heldBytes = Host.RUNTIME_BYTES;

    /** {@code noun} is what a message calls one of the values. */
    GivenValues(Input file, String noun, MatrixSource matrix, Side side, SourcePasses.Setting setting) {
        this.file = file;
        this.noun = noun;
        this.matrix = matrix;
        this.side = side;
        this.setting = setting;
    }

    /** By label there is one for each row or column, and it is 0 unless that is {@code needed}. By position they are the file's. */
    double[] read(BitSet needed) {
        Labels wanted = side.labels(matrix);
        try (NumberFile given = open(wanted)) {
            hold((long) NumberFile.BYTES_A_VALUE * given.values.length);
            LabelColumn labels = given.labels();
            if (labels != null && given.format.reader() instanceof TreeReader && onlyCount(labels)) {
                requireOrder(labels.labels(), wanted);
            } else if (labels != null && wanted != null) {
                return byLabel(given, labels, new LabelColumn(matrix, side, wanted), needed);
            } else if (labels != null) {
                warnOfPosition("the " + side + " of the matrix have no labels");
            } else if (given.isLabelledTable()) {
                warnOfPosition("it is not one list of labels and " + noun + "s");
            }
            if (given.shape().size() > 1 && grid().size() > 1 && !fits(given.shape(), grid())) {
                throw file.bad("it has the shape " + given.shape() + ", and the grid of the matrix has " + grid()
                        + ". Give it the same dimensions, or coordinates.");
            }
            return given.values;
        }
    }

    /** A reader's cure is an option, which the user cannot give for this file. */
    private NumberFile open(@Nullable Labels wanted) {
        try {
            return NumberFile.read(file, setting).asList(wanted, grid());
        } catch (Failure e) {
            String message = String.valueOf(e.getMessage());
            Matcher cure = CURE_BY_OPTION.matcher(message);
            if (e.exitCode() != Failure.BAD_INPUT || !cure.find()) {
                throw e;
            }
            throw Failure.badInput(
                    message.substring(0, cure.start()) + " Options for reading apply to the matrix alone, so save the "
                            + noun + "s by themselves: one variable, or a column of labels and one of numbers.");
        }
    }

    private List<Long> grid() {
        List<Long> grid = side == Side.COLUMNS ? matrix.metadata().grid() : null;
        return grid == null ? List.of() : grid.stream().filter(size -> size > 1).toList();
    }

    /** Either may have flattened some of the other's dimensions. */
    private static boolean fits(List<Long> shape, List<Long> grid) {
        return strides(shape).containsAll(strides(grid)) || strides(grid).containsAll(strides(shape));
    }

    private static List<Long> strides(List<Long> shape) {
        return IntStream.range(0, shape.size())
                .mapToObj(axis -> shape.stream().skip(axis).reduce(1L, Math::multiplyExact))
                .toList();
    }

    /** Whether they are the positions that dimensions without coordinates have: each part is 0, as before, or one more. */
    private static boolean onlyCount(LabelColumn labels) {
        long[] last = new long[labels.labels().names().size()];
        try (Labels.Reader reader = labels.open()) {
            for (long index = 0; index < labels.count(); index++) {
                List<String> label = reader.next();
                for (int part = 0; part < last.length; part++) {
                    String text = label.get(part);
                    if (text.equals("0")) {
                        last[part] = 0;
                    } else if (!text.equals(Long.toString(last[part]))
                            && (index == 0 || !text.equals(Long.toString(++last[part])))) {
                        return false;
                    }
                }
            }
        }
        return true;
    }

    private void requireOrder(Labels given, @Nullable Labels wanted) {
        List<String> theirs = wanted == null
                ? List.of()
                : wanted.names().stream().filter(given.names()::contains).toList();
        if (!theirs.equals(given.names().stream().filter(theirs::contains).toList())) {
            throw file.bad("it has the dimensions " + given.names() + " without coordinates, and the matrix has "
                    + theirs + ". Put them in that order.");
        }
    }

    private double[] byLabel(NumberFile given, LabelColumn labels, LabelColumn wanted, BitSet needed) {
        try (LabelMatcher matcher = LabelMatcher.of(
                labels, wanted, List.of(file.toString(), "the matrix"), this::hold, setting.progress()::warn)) {
            if (matcher.sameOrder()) {
                return given.values;
            }
            hold(Double.BYTES * wanted.count());
            double[] values = new double[(int) wanted.count()];
            Examples absent = new Examples();
            matcher.forEach((index, position, label) -> {
                if (needed.get(index) && position == LabelMatcher.REPEATED) {
                    throw file.bad("it has two " + noun + "s for " + Examples.quoted(label) + ".");
                } else if (needed.get(index) && position == LabelMatcher.ABSENT) {
                    absent.add(label);
                } else if (position >= 0) {
                    values[index] = given.values[position];
                }
            });
            if (absent.count() == 0) {
                return values;
            }
            Examples others = new Examples();
            matcher.forEachUnmet((label, _) -> others.add(label));
            // A header or an index may be no more than what a program has made up. A column of labels is meant.
            boolean meant = (given.format.isTable() && given.isOneColumn()) || GridCells.isField(labels.labels());
            if (meant || others.count() < labels.count()) {
                throw file.bad("it has no " + noun + " for the " + side + " " + absent + "."
                        + (others.count() == 0 ? "" : " It has others that the matrix does not: " + others + "."));
            }
            warnOfPosition("the " + side + " have none of its labels, such as " + others);
            return given.values;
        }
    }

    private void warnOfPosition(String cause) {
        setting.progress()
                .warn(file + " is matched by position, as " + cause + ". That is wrong unless the order is the same.");
    }

    private void hold(long bytes) {
        heldBytes += bytes;
        if (bytes > 0 && heldBytes > setting.memory()) {
            throw Failure.tooLittleMemory("Reading " + file, setting.memory(), heldBytes);
        }
    }
}
