package dsvd.job.project;

import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.PreprocessingSize;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.Genotypes;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What all of a projection needs, for a refusal by any one of its steps to name. */
final class ProjectionNeeds {
    /** The most for a label in a table of ids that is being enlarged, with its places in the maps of columns. */
    private static final int BYTES_A_LABEL = 96;

    private static final int BYTES_A_CHARACTER = 3;

    private final Path result;
    private final Summary summary;
    private final MatrixSource source;
    private final MemoryBudget budget;
    private final int threads;
    /** These are known once the columns are matched. */
    private long matchingPeak = -1;

    private long matched;

    ProjectionNeeds(Path result, Summary summary, MatrixSource source, MemoryBudget budget, int threads) {
        this.result = result;
        this.summary = summary;
        this.source = source;
        this.budget = budget;
        this.threads = threads;
    }

    void columnsAreMatched() {
        matchingPeak = budget.peak();
        matched = budget.used();
    }

    /** Beyond the reader's memory. */
    long under(long memory) {
        boolean variants = summary.transform().has(Genotypes.class);
        long stored = summary.input().cols();
        PreprocessingSize size = new PreprocessingSize(source, source.allTiles(), memory, threads);
        long rest = (variants ? Alleles.BYTES_A_VARIANT * stored : 0)
                + Integer.BYTES * (stored + 2 * source.cols())
                + summary.transform().preprocessingBytes(size)
                + (summary.transform().isEmpty()
                        ? 0
                        : size.buffers() + 2 * size.mask(Side.COLUMNS) + 2 * size.vector(Side.COLUMNS))
                + Scores.leastBytes(source, summary.k());
        if (matchingPeak >= 0) {
            return Math.max(matchingPeak, matched + rest) - source.readerBytes();
        }
        long ours = table(source.labelFolder(), source.columnLabels(), source.cols());
        long tables = variants ? 2 * ours + table(result, summary.input().columnLabels(), stored) : ours;
        return MemoryBudget.FIXED_BYTES + Math.max(tables, Long.BYTES * (source.cols() + stored) + rest);
    }

    private static long table(Path folder, @Nullable Labels labels, long count) {
        return labels == null ? 0 : BYTES_A_LABEL * count + BYTES_A_CHARACTER * sizeOf(folder.resolve(labels.file()));
    }

    private static long sizeOf(Path file) {
        return Failure.onFile(file, () -> Files.size(file));
    }
}
