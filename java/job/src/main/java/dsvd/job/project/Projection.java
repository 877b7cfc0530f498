package dsvd.job.project;

import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.Json;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code projection.json} beside the scores, which also marks their folder as whole.
 *
 * @param resultInputChecksum the checksum of the matrix that the result is of
 * @param files the other files of the projection
 */
record Projection(
        int formatVersion,
        long rows,
        Applied applied,
        Matching matching,
        String inputChecksum,
        String resultInputChecksum,
        @Nullable Labels rowLabels,
        List<String> files) {
    /** What the result holds. */
    record Applied(int k, Precision precision, boolean center, boolean scale) implements Json.Inline {}

    /**
     * How the columns were matched.
     *
     * @param matchedBy {@code label} or {@code position}
     * @param ignoredColumns the columns of the new rows that the result does not have
     * @param absentColumns the columns of the result that the new rows lack, and that were read as 0
     */
    record Matching(String matchedBy, long ignoredColumns, long absentColumns) implements Json.Inline {}

    static final String FILE = "projection.json";
    static final int VERSION = 1;

    static Projection of(Summary result, MatrixSource input, long rows, ColumnMatch match, List<String> files) {
        return new Projection(
                VERSION,
                rows,
                new Applied(
                        result.k(),
                        result.precision(),
                        result.transform().centers(),
                        result.transform().scales()),
                new Matching(match.method(), input.cols() - match.matched(), result.cols() - match.matched()),
                fingerprintOf(input),
                result.matrix().inputChecksum(),
                files.contains(Labels.ROWS_FILE) ? input.rowLabels() : null,
                files);
    }

    static String fingerprintOf(MatrixSource input) {
        return input.survey(Ranks.ALONE).fingerprint();
    }

    static List<String> filesIn(Path folder) {
        return Json.read(folder.resolve(FILE), Projection.class, VERSION).files();
    }

    void write(Path folder) {
        Json.write(folder.resolve(FILE), this);
    }
}
