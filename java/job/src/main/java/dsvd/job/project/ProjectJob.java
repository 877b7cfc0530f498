package dsvd.job.project;

import dsvd.formats.Detection;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.result.FactorTables;
import dsvd.formats.result.ResultFormat;
import dsvd.formats.source.Sources;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Npy;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.transform.KeepRows;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Maps the rows of {@code input} with a stored result.
 *
 * @param allRows whether the result's own input keeps the rows that its transform left out
 * @param resultColumns whether rows are normalised over the result's columns alone
 */
public record ProjectJob(
        Path result,
        Path input,
        List<ResultFormat> formats,
        boolean allRows,
        boolean resultColumns,
        Progress progress) {
    public static final String SCORES = "scores";

    /** Writes the scores to {@code out}, whole or not at all. */
    public void run(ReadOptions options, Path out) {
        Summary summary = Summary.read(result);
        if (formats.contains(ResultFormat.PLINK)) {
            throw Failure.badInput("--formats plink is for dsvd svd. Scores come as npy, parquet and csv.");
        }
        try (Loadings loadings = new Loadings(result, summary);
                StagedFolder folder = StagedFolder.create(out, Projection.FILE, Projection::filesIn)
                        .sparing(input);
                MatrixSource source =
                        Sources.open(input, forReading(options, summary), folder::scratch, null, progress);
                Preparation matrix = new Preparation(
                        source,
                        new SourcePasses.Setting(
                                Ranks.ALONE, options.threads(), options.memory(), folder::scratch, progress))) {
            MemoryBudget budget = new MemoryBudget(options.memory());
            budget.hold(source.readerBytes());
            ProjectionNeeds needs = new ProjectionNeeds(result, summary, source, budget, options.threads());
            try {
                summary.transform().requireKindOf(source);
                NewRows rows = new NewRows(new Input(input), source, options, lacksZeroColumns(source, options));
                StoredSteps steps = new StoredSteps(result, summary, matrix, budget);
                ColumnMatcher.Outcome withInput =
                        new ColumnMatcher(result, summary, steps, rows, budget, progress::warn).match();
                needs.columnsAreMatched();
                progress.note("columns are matched by " + withInput.match().method());
                ColumnMatch match = steps.apply(withInput, isTraining(summary, source), resultColumns, loadings);
                MatrixSource prepared = matrix.result();
                budget.take("Transforming these rows", prepared.readerBytes() - source.readerBytes());
                try (Npy scores = Npy.create(
                        folder.path().resolve(SCORES + ".npy"), summary.precision(), prepared.rows(), summary.k())) {
                    new Scores(prepared, match, loadings, scores, progress).write(budget, options.threads());
                }
                List<String> files = writeTables(folder.path(), prepared);
                BitSet keptRows = matrix.mask(Side.ROWS);
                if (keptRows != null && prepared.rows() < source.rows()) {
                    files.add(Side.ROWS.keptFile());
                    Masks.write(folder.path().resolve(files.getLast()), keptRows, source.rows());
                    progress.note("left out " + (source.rows() - prepared.rows()) + " rows, as the result does");
                }
                Projection.of(summary, source, prepared.rows(), match, files).write(folder.path());
                folder.commit();
                progress.note("wrote " + prepared.rows() + " x " + summary.k() + " scores to " + out);
            } catch (Failure e) {
                throw e.restating(shortage -> shortage.covering(
                        Sources.withReader(input, forReading(options, summary), source, needs::under)));
            }
        }
    }

    /** The result's rule for missing values holds unless the user gives another. */
    private ReadOptions forReading(ReadOptions options, Summary summary) {
        MissingRule stored = summary.origin().missing();
        if (options.missing().leavesGaps() && options.missing() != stored) {
            throw Failure.badInput(
                    "--missing " + options.missing() + " is not the rule that the result was made with.");
        }
        if (Sources.holdsShards(input)) {
            // With shards, --missing zero can still say what an absent column is.
            return options.with("missing", null);
        }
        ReadOptions given = stored.leavesGaps() && !options.flags().containsKey("missing")
                ? options.with("missing", stored)
                : options;
        // The result's own input is known by its fingerprint, which depends on the precision.
        return summary.transform().has(KeepRows.class) && given.precision() == null
                ? given.with("precision", summary.precision())
                : given;
    }

    private boolean isTraining(Summary summary, MatrixSource source) {
        return !allRows
                && summary.transform().has(KeepRows.class)
                && source.rows() == summary.input().rows()
                && Projection.fingerprintOf(source).equals(summary.matrix().inputChecksum());
    }

    /** Lists of entries and LIBSVM files do not mention a column that is all zero. */
    private boolean lacksZeroColumns(MatrixSource source, ReadOptions options) {
        return !source.origin().options().getOrDefault("layout", "table").equals("table")
                || (!Sources.holdsShards(input) && Detection.of(new Input(input), options) == Format.LIBSVM);
    }

    private List<String> writeTables(Path staged, MatrixSource source) {
        List<String> files = new ArrayList<>(List.of(SCORES + ".npy"));
        Labels labels = source.rowLabels();
        if (labels != null) {
            files.add(labels.copy(source.labelFolder(), staged));
        }
        files.addAll(FactorTables.writeTwins(staged, SCORES, formats, labels));
        return files;
    }
}
