package dsvd.validate;

import dsvd.formats.choice.Choices;
import dsvd.formats.choice.FeatureTypes;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.KeepColumns;
import dsvd.matrix.transform.KeepRows;
import dsvd.matrix.transform.TransformStep;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Whether the result's labels are those of the input, and the input's labels still choose what the result kept. A copy of the
 * matrix without them has nothing to compare. One rank runs this.
 */
record LabelCheck(MatrixSource input, Summary summary, Path folder, SourcePasses.Setting setting) {
    /** Empty where there was nothing to compare. */
    Optional<Check> run() {
        List<Supplier<Optional<String>>> tests = new ArrayList<>();
        for (Side side : Side.values()) {
            addLabels(side.labels(summary), side, kept(side), tests);
        }
        if (kept(Side.COLUMNS) != null) {
            addLabels(summary.input().columnLabels(), Side.COLUMNS, null, tests);
        }
        summary.transform().steps().forEach(step -> addChoice(step, tests));
        Optional<String> fault =
                tests.stream().flatMap(test -> test.get().stream()).findFirst();
        return tests.isEmpty()
                ? Optional.empty()
                : Optional.of(new Check(
                        "labels",
                        fault.isEmpty(),
                        true,
                        fault.orElse("The labels, and what they choose, are those of the input.")));
    }

    private @Nullable BitSet kept(Side side) {
        return (side == Side.ROWS ? summary.rows() == input.rows() : summary.cols() == input.cols())
                ? null
                : Masks.read(folder.resolve(side.keptFile()), side.length(input));
    }

    private void addLabels(
            @Nullable Labels stored, Side side, @Nullable BitSet kept, List<Supplier<Optional<String>>> tests) {
        Labels given = side.labels(input);
        if (stored != null && given != null && stored.names().equals(given.names())) {
            tests.add(() -> compare(stored, given, side, kept));
        }
    }

    private Optional<String> compare(Labels stored, Labels given, Side side, @Nullable BitSet kept) {
        Path file = folder.resolve(stored.file());
        if (kept == null
                && Failure.onFile(
                                file,
                                () -> Files.mismatch(file, input.labelFolder().resolve(given.file())))
                        < 0) {
            return Optional.empty();
        }
        try (Labels.Reader ours = stored.open(folder);
                Labels.Reader theirs = given.open(input.labelFolder())) {
            for (long index = 0; index < (side == Side.ROWS ? input.rows() : input.cols()); index++) {
                List<String> wanted = theirs.next();
                List<String> found = kept == null || kept.get((int) index) ? ours.next() : wanted;
                if (!found.equals(wanted)
                        && IntStream.range(0, found.size())
                                .anyMatch(part -> !agree(found.get(part), wanted.get(part)))) {
                    return Optional.of("Number " + (index + 1) + " of the input's " + side + " is labelled "
                            + Text.quoted(String.join(" ", wanted)) + ", and " + stored.file() + " has "
                            + Text.quoted(String.join(" ", found)) + " for it.");
                }
            }
        }
        return Optional.empty();
    }

    /** Earlier releases left the times of some calendars as numbers. */
    private static boolean agree(String stored, String given) {
        return stored.equals(given)
                || (stored.matches("-?[\\d.]+(E-?\\d+)?") && given.matches("-?\\d{4,}-\\d\\d-\\d\\d.*"));
    }

    private void addChoice(TransformStep step, List<Supplier<Optional<String>>> tests) {
        Choices choices = new Choices(input, setting);
        FeatureTypes types = new FeatureTypes(input);
        switch (step) {
            case KeepRows keep ->
                choices.ofColumn(Side.ROWS, keep.by())
                        .ifPresent(mask -> tests.add(() -> compare(mask, step, Side.ROWS)));
            case KeepColumns keep ->
                choices.ofColumn(Side.COLUMNS, keep.by())
                        .ifPresent(mask -> tests.add(() -> compare(mask, step, Side.COLUMNS)));
            case FeatureType type
            when types.areOn(type.side()) ->
                tests.add(() -> compare(types.mask(type.side(), type.type()), step, type.side()));
            case ColumnWeights weights
            when weights.by().equals(MatrixDescription.Annotations.LATITUDE) && choices.hasLatitudes() ->
                tests.add(() -> compare(choices.weights(
                        weights.by(),
                        Objects.requireNonNullElseGet(
                                kept(Side.COLUMNS), () -> Masks.where(Side.COLUMNS.length(input), _ -> true)))));
            default -> {}
        }
    }

    private Optional<String> compare(BitSet mask, TransformStep step, Side side) {
        String file = Objects.requireNonNull(step.file());
        mask.xor(Masks.read(folder.resolve(file), side.length(input)));
        return mask.isEmpty()
                ? Optional.empty()
                : Optional.of("In this input, --" + step.name() + " chooses other " + side + " than " + file + " has: "
                        + mask.cardinality() + " differ, the first being number " + (mask.nextSetBit(0) + 1) + ".");
    }

    private Optional<String> compare(double[] byLatitude) {
        double[] stored = Npy.readVector(folder.resolve(ColumnWeights.FILE), byLatitude.length);
        return IntStream.range(0, stored.length)
                .filter(j -> !(Math.abs(stored[j] - byLatitude[j]) <= StepCheck.AGREEMENT))
                .mapToObj(j -> ColumnWeights.FILE + " holds " + Figures.of(stored[j], 9) + " for column " + (j + 1)
                        + ", and its latitude gives " + Figures.of(byLatitude[j], 9) + ".")
                .findFirst();
    }
}
