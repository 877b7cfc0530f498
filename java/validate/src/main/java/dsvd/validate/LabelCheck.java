package dsvd.validate;

import dsvd.formats.choice.Choices;
import dsvd.formats.choice.Covariates;
import dsvd.formats.choice.FeatureTypes;
import dsvd.formats.choice.Ranges;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.Filter;
import dsvd.matrix.transform.Keep;
import dsvd.matrix.transform.RegressOut;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.TopVariable;
import dsvd.matrix.transform.TransformStep;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether the result's labels are those of the input, and the input's labels still choose what the result kept. A copy of the
 * matrix without them has nothing to compare. One rank runs this.
 */
record LabelCheck(MatrixSource input, Summary summary, Path folder, SourcePasses.Setting setting) {
    private interface Test {
        Optional<String> fault();
    }

    /** Empty where there was nothing to compare. */
    Optional<Check> run() {
        List<Test> tests = new ArrayList<>();
        for (Side side : Side.values()) {
            addLabels(side.labels(summary), side, kept(side), tests);
        }
        if (kept(Side.COLUMNS) != null) {
            addLabels(summary.input().columnLabels(), Side.COLUMNS, null, tests);
        }
        summary.transform().steps().forEach(step -> addChoice(step, tests));
        Optional<String> fault =
                tests.stream().flatMap(test -> test.fault().stream()).findFirst();
        return tests.isEmpty()
                ? Optional.empty()
                : Optional.of(Check.of("labels", fault, "The labels, and what they choose, are those of the input."));
    }

    private @Nullable BitSet kept(Side side) {
        return (side == Side.ROWS ? summary.rows() == input.rows() : summary.cols() == input.cols())
                ? null
                : Masks.read(folder.resolve(side.keptFile()), side.length(input));
    }

    private void addLabels(@Nullable Labels stored, Side side, @Nullable BitSet kept, List<Test> tests) {
        Labels given = side.labels(input);
        if (stored != null && given != null && stored.names().equals(given.names())) {
            tests.add(() -> compare(stored, given, side, kept));
        }
    }

    private Optional<String> compare(Labels stored, Labels given, Side side, @Nullable BitSet kept) {
        Path file = folder.resolve(stored.file());
        Path twin = input.labelFolder().resolve(given.file());
        if (kept == null && Failure.onFile(file, () -> Files.mismatch(file, twin)) < 0) {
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

    private void addChoice(TransformStep step, List<Test> tests) {
        Choices choices = new Choices(input, setting);
        FeatureTypes types = new FeatureTypes(input);
        switch (step) {
            case Keep keep ->
                choices.ofColumn(keep.side(), keep.by())
                        .ifPresent(mask -> tests.add(() -> compare(mask, step, keep.side())));
            case FeatureType type
            when types.areOn(type.side()) ->
                tests.add(() -> compare(types.mask(type.side(), type.type()), step, type.side()));
            case ColumnWeights weights
            when weights.by().equals(MatrixDescription.Annotations.LATITUDE) && choices.hasLatitudes() ->
                tests.add(() -> compare(choices.weights(weights.by(), keptOrAll(Side.COLUMNS))));
            case Select select
            when hasLabels() ->
                new Ranges(input, select.ranges())
                        .masks()
                        .forEach((side, mask) -> tests.add(() -> compare(mask, step, Select.fileOf(side), side)));
            case Filter filter ->
                IntStream.range(0, filter.limits().size())
                        .forEach(at -> Optional.ofNullable(
                                        filter.limits().get(at).pattern())
                                .filter(_ -> hasLabels())
                                .flatMap(choices::matching)
                                .ifPresent(mask ->
                                        tests.add(() -> compare(mask, step, Filter.fileOfPattern(at), Side.COLUMNS))));
            case TopVariable top
            when top.batch() != null && top.table() == null ->
                addBatches(new Covariate(Covariate.factorOf(top.batch()), Covariate.Source.LABEL), tests);
            case RegressOut _ -> addCovariates(tests);
            default -> {}
        }
    }

    /** Whether the input has the kinds of labels that the result's had. */
    private boolean hasLabels() {
        Function<@Nullable Labels, List<String>> names = labels -> labels == null ? List.of() : labels.names();
        return Stream.of(Side.values())
                .allMatch(side -> names.apply(side.labels(input)).equals(names.apply(side.labels(summary))));
    }

    private BitSet keptOrAll(Side side) {
        return Objects.requireNonNullElseGet(kept(side), () -> Masks.where(side.length(input), _ -> true));
    }

    private Covariates covariates() {
        return new Covariates(input, keptOrAll(Side.ROWS), null, List.of(), setting);
    }

    private void addBatches(Covariate batch, List<Test> tests) {
        if (covariates().has(batch)) {
            tests.add(() -> Arrays.equals(
                            covariates().fit(batch).values(),
                            Npy.readVector(folder.resolve(TopVariable.BATCHES_FILE), input.rows()))
                    ? Optional.empty()
                    : Optional.of("In this input, " + batch.column() + " makes other batches than "
                            + TopVariable.BATCHES_FILE + " has."));
        }
    }

    /** A table is not part of the input, and totals are measured with the steps. */
    private void addCovariates(List<Test> tests) {
        StoredDesign design = new StoredDesign(summary, folder);
        for (int at = 0; at < design.values.length; at++) {
            Covariate covariate = design.covariates.get(at);
            double[] stored = design.values[at];
            if (covariate.source() != Covariate.Source.TABLE
                    && covariate.source() != Covariate.Source.TOTAL
                    && covariates().has(covariate)) {
                tests.add(() -> {
                    double[] given = covariates().valuesOf(covariate, _ -> {});
                    double[] ofKept = keptOrAll(Side.ROWS).stream()
                            .mapToDouble(row -> given[row])
                            .toArray();
                    return Arrays.equals(ofKept, stored)
                            ? Optional.empty()
                            : Optional.of("In this input, " + covariate.column() + " has other values than "
                                    + RegressOut.VALUES_FILE + " has.");
                });
            }
        }
    }

    private Optional<String> compare(BitSet mask, TransformStep step, Side side) {
        return compare(mask, step, Objects.requireNonNull(step.file()), side);
    }

    private Optional<String> compare(BitSet mask, TransformStep step, String file, Side side) {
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
                .mapToObj(j -> Faults.inColumn(ColumnWeights.FILE, j, stored[j], "its latitude", byLatitude[j], 9))
                .findFirst();
    }
}
