package dsvd.formats.choice;

import dsvd.formats.Input;
import dsvd.formats.text.Text;
import dsvd.formats.text.Truth;
import dsvd.matrix.Failure;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.prepare.SourcePasses;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns the value of {@code --keep-rows}, {@code --keep-columns} or {@code --column-weights} into what it means for a matrix. */
public record Choices(MatrixSource source, SourcePasses.Setting setting) {
    /** {@code by} is a boolean annotation or label, a {@code .npy} file of booleans, or a text file of labels. */
    public BitSet mask(Side side, String by) {
        String flag = "--keep-" + side + " " + by;
        BitSet mask = new BitSet();
        boolean found = forEach(side, by, (text, index) -> {
            if (!Truth.isWord(text)) {
                throw Failure.badInput(flag + ": its value " + (index + 1) + " is " + Text.quoted(text)
                        + ", and neither true nor false.");
            }
            mask.set(index, Truth.isTrue(text));
        });
        if (found) {
            return mask;
        }
        if (!Files.isRegularFile(Path.of(by))) {
            Labels known = annotations(side);
            throw Failure.badInput(flag + ": there is no such file, and the " + side
                    + " have no such boolean annotation or label."
                    + (known == null
                            ? ""
                            : " They have "
                                    + known.names().stream().map(Text::quoted).toList() + "."));
        }
        Input file = new Input(Path.of(by));
        if (!file.suffix().equals("npy")) {
            return new ListedLabels(file, flag, setting).find(source, side);
        }
        double[] values = NumberFile.read(file, setting).values();
        if (values.length != side.length(source)
                || DoubleStream.of(values).anyMatch(value -> value != 0 && value != 1)) {
            throw file.bad("it must hold a boolean for each of the " + side.length(source) + " " + side + ", and has "
                    + values.length + " values"
                    + (values.length == side.length(source) ? " that are not all 0 or 1." : "."));
        }
        return Masks.where(values.length, index -> values[index] == 1);
    }

    /** The weights of the columns that are {@code kept}, {@code by} latitude or a file. */
    public double[] weights(String by, BitSet kept) {
        if (by.equals(MatrixDescription.Annotations.LATITUDE)) {
            return byLatitude(kept);
        }
        Input file = new Input(Path.of(by));
        NumberFile given = NumberFile.read(file, setting);
        double[] weights = source.columnLabels() != null && !given.labels().isEmpty()
                ? byLabel(file, given, kept)
                : given.values();
        if (weights.length == source.cols()) {
            double[] all = weights;
            weights = kept.stream().mapToDouble(column -> all[column]).toArray();
        } else if (weights.length != kept.cardinality()) {
            throw file.bad("it has " + weights.length + " weights, and the matrix has " + source.cols() + " columns"
                    + (kept.cardinality() == source.cols() ? "." : ", of which " + kept.cardinality() + " are kept."));
        }
        for (int column = 0; column < weights.length; column++) {
            if (!(weights[column] >= 0)) {
                throw file.bad("the weight of column " + (column + 1) + " of those that are kept is "
                        + (weights[column] < 0 ? "negative." : "missing."));
            }
        }
        return weights;
    }

    private double[] byLatitude(BitSet kept) {
        DoubleStream.Builder weights = DoubleStream.builder();
        ObjIntConsumer<String> add = (text, column) -> {
            if (kept.get(column)) {
                double degrees = text.matches("-?\\d+(\\.\\d+)?(E-?\\d+)?") ? Double.parseDouble(text) : Double.NaN;
                if (!(Math.abs(degrees) <= 90)) {
                    throw Failure.badInput("--column-weights latitude: column " + (column + 1) + " has the latitude "
                            + Text.quoted(text) + ", which is not from -90 to 90.");
                }
                weights.add(Math.sqrt(StrictMath.cos(Math.toRadians(degrees))));
            }
        };
        if (!forEach(Side.COLUMNS, MatrixDescription.Annotations.LATITUDE, add)) {
            throw Failure.badInput(
                    "--column-weights latitude: the columns have no latitude. It is the coordinate with the units degrees_north, or the name lat. Give the weights as a file.");
        }
        return weights.build().toArray();
    }

    /** A column takes the weight of the first part of its label that the file has. */
    private double[] byLabel(Input file, NumberFile given, BitSet kept) {
        Map<String, Double> byName = new HashMap<>();
        for (int row = 0; row < given.values().length; row++) {
            if (byName.put(given.labels().get(row), given.values()[row]) != null) {
                throw file.bad(
                        "it has two weights for " + Text.quoted(given.labels().get(row)) + ".");
            }
        }
        double[] weights = new double[Side.COLUMNS.length(source)];
        try (Labels.Reader labels =
                Objects.requireNonNull(source.columnLabels()).open(source.labelFolder())) {
            for (int column = 0; column < weights.length; column++) {
                List<String> label = labels.next();
                Optional<Double> weight =
                        label.stream().map(byName::get).filter(Objects::nonNull).findFirst();
                if (weight.isEmpty() && kept.get(column)) {
                    throw file.bad("it has no weight for the column " + Text.quoted(label.getFirst()) + ".");
                }
                weights[column] = weight.orElse(0.0);
            }
        }
        return weights;
    }

    private @Nullable Labels annotations(Side side) {
        return side == Side.ROWS
                ? source.annotations().rowAnnotations()
                : source.annotations().columnAnnotations();
    }

    /** Shows each value of the annotation or label of this name, and returns whether there is one. */
    private boolean forEach(Side side, String name, ObjIntConsumer<String> action) {
        Labels columns = Stream.of(annotations(side), side.labels(source))
                .filter(labels -> labels != null && labels.names().contains(name))
                .findFirst()
                .orElse(null);
        if (columns != null) {
            try (Labels.Reader reader = columns.open(source.labelFolder())) {
                for (int index = 0, part = columns.names().indexOf(name); index < side.length(source); index++) {
                    action.accept(reader.next().get(part), index);
                }
            }
        }
        return columns != null;
    }
}
