package dsvd.formats.choice;

import dsvd.cloud.Location;
import dsvd.formats.Detection;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.Text;
import dsvd.formats.text.Truth;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Files;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.DoubleStream;

/** Turns the value of {@code --keep-rows}, {@code --keep-columns} or {@code --column-weights} into what it means for a matrix. */
public record Choices(MatrixSource source, SourcePasses.Setting setting) {
    /** {@code by} is a boolean annotation or label, a text file of labels, or any file of booleans. */
    public BitSet mask(Side side, String by) {
        return ofColumn(side, by).orElseGet(() -> ofFile(side, by));
    }

    /** Empty unless the matrix has an annotation or a label of this name. */
    public Optional<BitSet> ofColumn(Side side, String by) {
        return Optional.ofNullable(LabelColumn.named(source, side, by)).map(column -> {
            BitSet mask = new BitSet();
            column.forEach((text, index) -> {
                if (!Truth.isWord(text)) {
                    throw Failure.badInput("--keep-" + side + " " + by + ": its value " + (index + 1) + " is "
                            + Text.quoted(text) + ", and neither true nor false.");
                }
                mask.set(index, Truth.isTrue(text));
            });
            return mask;
        });
    }

    private BitSet ofFile(Side side, String by) {
        String flag = "--keep-" + side + " " + by;
        if (!Files.exists(Location.recorded(by))) {
            Labels known = side.annotations(source);
            throw Failure.badInput(flag + ": there is no such file, and the " + side
                    + " have no such boolean annotation or label."
                    + (known == null
                            ? ""
                            : " They have "
                                    + known.names().stream().map(Text::quoted).toList() + "."));
        }
        Input file = new Input(Location.recorded(by));
        if (!isText(file)) {
            return booleans(file, side);
        }
        ListedLabels list = new ListedLabels(file, flag, setting);
        return list.find(source, side, () -> booleans(file, side));
    }

    /** A list may hold any words, so it is text unless it is a format that holds arrays or columns. */
    private boolean isText(Input file) {
        try {
            Format format = Detection.of(file, ReadOptions.defaults(setting.memory(), 1));
            return EnumSet.of(Format.TABLE, Format.LIBSVM, Format.MATRIX_MARKET, Format.HARWELL_BOEING)
                    .contains(format);
        } catch (Failure e) {
            if (file.isFolder() || file.suffix().equals("npy")) {
                throw e;
            }
            return true;
        }
    }

    /** A missing value is false. */
    private BitSet booleans(Input file, Side side) {
        int length = side.length(source);
        double[] values = new GivenValues(file, "value", source, side, setting).read(Masks.where(length, _ -> true));
        if (values.length != length
                || DoubleStream.of(values).anyMatch(value -> value != 0 && value != 1 && !Double.isNaN(value))) {
            throw file.bad("it must hold a boolean for each of the " + length + " " + side + ", and has "
                    + values.length + " values" + (values.length == length ? " that are not all 0 or 1." : "."));
        }
        return Masks.where(length, index -> values[index] == 1);
    }

    /** The columns that have a label, or a part of one, which matches a pattern as in a shell. Empty without labels. */
    public Optional<BitSet> matching(String pattern) {
        Labels labels = source.columnLabels();
        if (labels == null) {
            return Optional.empty();
        }
        StringBuilder regex = new StringBuilder();
        for (String piece : pattern.splitWithDelimiters("[*?]|\\[[\\w-]+]", 0)) {
            regex.append(
                    piece.equals("*")
                            ? ".*"
                            : piece.equals("?") ? "." : piece.matches("\\[[\\w-]+]") ? piece : Pattern.quote(piece));
        }
        BitSet mask = new BitSet();
        try {
            Predicate<String> matches = Pattern.compile(regex.toString()).asMatchPredicate();
            new LabelColumn(source, Side.COLUMNS, labels)
                    .forEachLabel(
                            (label, index) -> mask.set(index, label.stream().anyMatch(matches)));
        } catch (PatternSyntaxException _) {
            throw Failure.badInput("--max-share: " + Text.quoted(pattern) + " is not a pattern.");
        }
        return Optional.of(mask);
    }

    /** The weights of the columns that are {@code kept}, {@code by} latitude or a file. */
    public double[] weights(String by, BitSet kept) {
        if (by.equals(MatrixDescription.Annotations.LATITUDE)) {
            return byLatitude(kept);
        }
        Input file = new Input(Location.recorded(by));
        double[] weights = new GivenValues(file, "weight", source, Side.COLUMNS, setting).read(kept);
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
                        + (weights[column] < 0 ? "negative." : "missing or infinite."));
            }
        }
        if (DoubleStream.of(weights).allMatch(weight -> weight < Double.MIN_NORMAL)) {
            throw file.bad("all the weights are 0, or so small that they vanish. Scale them up.");
        }
        return weights;
    }

    public boolean hasLatitudes() {
        return LabelColumn.named(source, Side.COLUMNS, MatrixDescription.Annotations.LATITUDE) != null;
    }

    private double[] byLatitude(BitSet kept) {
        DoubleStream.Builder weights = DoubleStream.builder();
        Pattern number = Pattern.compile("-?\\d+(\\.\\d+)?(E-?\\d+)?");
        ObjIntConsumer<String> add = (text, column) -> {
            if (kept.get(column)) {
                double degrees = number.matcher(text).matches() ? Double.parseDouble(text) : Double.NaN;
                if (!(Math.abs(degrees) <= 90)) {
                    throw Failure.badInput("--column-weights latitude: column " + (column + 1) + " has the latitude "
                            + Text.quoted(text) + ", which is not from -90 to 90.");
                }
                weights.add(Math.sqrt(StrictMath.cos(Math.toRadians(degrees))));
            }
        };
        LabelColumn latitudes = LabelColumn.named(source, Side.COLUMNS, MatrixDescription.Annotations.LATITUDE);
        if (latitudes == null) {
            throw Failure.badInput(
                    "--column-weights latitude: the columns have no latitude. It is the coordinate with the units degrees_north, or the name lat. Give the weights as a file.");
        }
        latitudes.forEach(add);
        return weights.build().toArray();
    }
}
