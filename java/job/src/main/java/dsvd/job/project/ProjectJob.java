package dsvd.job.project;

import dsvd.formats.Detection;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.Inputs;
import dsvd.formats.ReadFlags;
import dsvd.formats.ReadOptions;
import dsvd.formats.result.FactorTables;
import dsvd.formats.result.Outputs;
import dsvd.formats.result.PlinkTables;
import dsvd.formats.result.ResultFormat;
import dsvd.formats.source.Sources;
import dsvd.job.FittedParameters;
import dsvd.job.JobFlags;
import dsvd.job.JobOptions;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Npy;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.option.Flags;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.transform.Filter;
import dsvd.matrix.transform.Genotypes;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * Maps the rows of {@code inputs} with a stored result.
 *
 * @param flags those of {@link JobFlags#PROJECT}
 */
public record ProjectJob(Path result, Inputs inputs, Flags flags, Progress progress) {
    public static final String SCORES = "scores";

    /** Writes the scores to {@code out}, whole or not at all. */
    public void run(long memory, int threads, Path out) {
        ReadOptions options = ReadOptions.of(flags, memory, threads);
        Summary summary = Summary.read(result);
        requireMeaning(summary);
        try (Loadings loadings = new Loadings(result, summary);
                StagedFolder folder = StagedFolder.create(out, Projection.FILE, Projection::filesIn)
                        .sparing(inputs.files());
                MatrixSource source =
                        Sources.open(inputs, forReading(options, summary), folder::scratch, Ranks.ALONE, progress);
                Preprocessing matrix =
                        new Preprocessing(Select.view(source, summary.transform()), setting(options, folder))) {
            own().files().forEach(folder::sparing);
            MemoryBudget budget = new MemoryBudget(options.memory());
            budget.hold(source.readerBytes());
            ProjectionNeeds needs = new ProjectionNeeds(result, summary, source, budget, options.threads());
            try {
                summary.transform().requireKindOf(source);
                Input input = new Input(inputs.joined() ? Path.of(inputs.title()) : inputs.first());
                NewRows rows = new NewRows(input, source, options, lacksZeroColumns(source, options));
                StoredSteps steps = new StoredSteps(result, summary, matrix, budget);
                ColumnMatcher.Outcome withInput =
                        new ColumnMatcher(result, summary, steps, rows, budget, progress::warn).match();
                needs.columnsAreMatched();
                progress.note("columns are matched by " + withInput.match().method());
                SourcePasses.Setting setting = setting(options, folder);
                steps.preprocess(
                        withInput,
                        isTraining(summary, source),
                        flags.has(JobFlags.RESULT_COLUMNS),
                        own().rowSteps(),
                        new FittedParameters(matrix, setting, null, List.of()));
                StoredFit fit = summary.transform().regression().isEmpty()
                        ? null
                        : new StoredFit(result, summary, matrix, own().table(), loadings, setting);
                ColumnMatch match = steps.bound(loadings, fit);
                MatrixSource preprocessed = matrix.result();
                budget.take("Transforming these rows", matrix.cost().heldBytes());
                try (Npy scores = Npy.create(
                        folder.path().resolve(SCORES + ".npy"),
                        summary.precision(),
                        preprocessed.rows(),
                        summary.k())) {
                    Scores.of(
                                    preprocessed,
                                    new Scores.Mapping(match, loadings, fit, factors(summary)),
                                    scores,
                                    progress)
                            .write(budget, options.threads());
                }
                List<String> files = new ArrayList<>(
                        flags.has(JobFlags.SPLIT)
                                ? new SplitScores(folder.path(), folder.scratch(), outputs())
                                        .write(inputs, preprocessed.labelFolder(), preprocessed.rowLabels())
                                : writeTables(folder.path(), preprocessed, summary));
                BitSet keptRows = matrix.mask(Side.ROWS);
                if (keptRows != null && preprocessed.rows() < source.rows()) {
                    files.add(Side.ROWS.keptFile());
                    Masks.write(folder.path().resolve(files.getLast()), keptRows, source.rows());
                    progress.note("left out " + (source.rows() - preprocessed.rows()) + " rows");
                }
                Projection.of(summary, matrix.source(), preprocessed.rows(), match, files)
                        .write(folder.path());
                folder.commit();
                progress.note("wrote " + preprocessed.rows() + " x " + summary.k() + " scores to " + out);
            } catch (Failure e) {
                throw e.restating(shortage -> shortage.covering(
                        Sources.withReader(inputs.first(), forReading(options, summary), source, needs::under)));
            }
        }
    }

    private SourcePasses.Setting setting(ReadOptions options, StagedFolder folder) {
        return new SourcePasses.Setting(Ranks.ALONE, options.threads(), options.memory(), folder::scratch, progress);
    }

    private void requireMeaning(Summary summary) {
        Transform transform = summary.transform();
        boolean genotypes = transform.has(Genotypes.class);
        outputs().requireFit(transform);
        if (outputs().has(ResultFormat.NETCDF)) {
            throw Failure.badInput("--formats netcdf is for dsvd svd. Scores come as npy, parquet, csv and plink.");
        }
        if (own().table() != null && transform.regression().isEmpty()) {
            throw Failure.badInput("--covariates has no use: the result was made without --regress-out.");
        }
        if (genotypes && (flags.has(JobFlags.SPLIT) || own().rowSteps().stream().anyMatch(Filter.class::isInstance))) {
            throw Failure.badInput("--split and the filters of counts do not go with genotypes. Use --keep-rows.");
        }
        if (flags.has(JobFlags.WHITEN) && !genotypes && !transform.centers()) {
            throw Failure.badInput("--whiten gives unit variance, so it needs a result that was made with --center.");
        }
        if (flags.has(JobFlags.SPLIT)) {
            var _ = SplitScores.stems(inputs);
        }
    }

    /** What each component's scores are multiplied by. One without variance is whitened to 0. */
    private double[] factors(Summary summary) {
        return IntStream.range(0, summary.k())
                .mapToDouble(component -> flags.has(JobFlags.WHITEN)
                        ? Math.sqrt(summary.rows() - 1.0) * overValue(summary, component)
                        : 1)
                .toArray();
    }

    private static double overValue(Summary summary, int component) {
        List<Double> values = summary.values().singularValues();
        return values.get(component) > 100 * summary.precision().epsilon() * values.getFirst()
                ? 1 / values.get(component)
                : 0;
    }

    /** The result's rule for missing values holds unless the user gives another. */
    private ReadOptions forReading(ReadOptions asked, Summary summary) {
        ReadOptions options = asked.serving(summary);
        MissingRule stored = summary.origin().missing();
        if (options.missing().leavesGaps() && options.missing() != stored) {
            throw Failure.badInput(
                    "--missing " + options.missing() + " is not the rule that the result was made with.");
        }
        if (Sources.holdsShards(inputs.first())) {
            // With shards, --missing zero can still say what an absent column is.
            return options.with("missing", null);
        }
        ReadOptions given =
                stored.leavesGaps() && !flags.has(ReadFlags.MISSING) ? options.with("missing", stored) : options;
        // The result's own input is known by its fingerprint, which depends on the precision.
        return summary.transform().choosesRows() && given.precision() == null
                ? given.with("precision", summary.precision())
                : given;
    }

    private boolean isTraining(Summary summary, MatrixSource source) {
        if (flags.has(JobFlags.ALL_ROWS)
                || !summary.transform().choosesRows()
                || source.rows() != summary.input().rows()
                || source.cols() != summary.input().cols()) {
            return false;
        }
        MatrixSource view = Select.view(source, summary.transform());
        summary.transform().only(Select.class).forEach(step -> Select.narrow(view, step.stored(result, source)));
        return Projection.fingerprintOf(view).equals(summary.matrix().inputChecksum());
    }

    /** Lists of entries and LIBSVM files do not mention a column that is all zero. */
    private boolean lacksZeroColumns(MatrixSource source, ReadOptions options) {
        return !source.origin().options().getOrDefault("layout", "table").equals("table")
                || (!Sources.holdsShards(inputs.first())
                        && Detection.of(new Input(inputs.first()), options) == Format.LIBSVM);
    }

    private List<String> writeTables(Path staged, MatrixSource source, Summary summary) {
        List<String> files = new ArrayList<>(List.of(SCORES + ".npy"));
        Labels labels = source.rowLabels();
        if (labels != null) {
            files.add(labels.copy(source.labelFolder(), staged));
        }
        files.addAll(FactorTables.writeTwins(staged, SCORES, outputs(), labels));
        if (outputs().has(ResultFormat.PLINK)) {
            double[] factors = factors(summary);
            files.add(PlinkTables.writeVectors(
                    staged,
                    SCORES,
                    component -> factors[component] == 0 ? 0 : overValue(summary, component) / factors[component],
                    Objects.requireNonNull(labels),
                    progress));
        }
        return files;
    }

    /** The rows to keep, and the table of their covariates. */
    private TransformOptions own() {
        return new TransformOptions(flags);
    }

    private Outputs outputs() {
        return JobOptions.outputs(flags);
    }
}
