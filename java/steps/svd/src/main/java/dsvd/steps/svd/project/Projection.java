package dsvd.steps.svd.project;

import dsvd.matrix.Json;
import dsvd.matrix.Labels;
import dsvd.matrix.Manifest;
import dsvd.matrix.Precision;
import dsvd.matrix.Summary;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code projection.json} beside the scores, which also marks their folder as whole.
 *
 * @param matchedBy {@code label} or {@code position}
 * @param ignoredColumns the columns of the new rows that the result does not have
 * @param absentColumns the columns of the result that the new rows lack, and that were read as 0
 * @param resultInputChecksum the checksum of the matrix that the result is of
 * @param files the other files of the projection
 */
record Projection(
        int formatVersion,
        long rows,
        int k,
        Precision precision,
        boolean center,
        boolean scale,
        String matchedBy,
        long ignoredColumns,
        long absentColumns,
        String inputChecksum,
        String resultInputChecksum,
        @Nullable Labels rowLabels,
        List<String> files) {
    static final String FILE = "projection.json";
    static final int VERSION = 1;

    static Projection of(Summary result, Manifest input, ColumnMatch match, List<String> files) {
        return new Projection(
                VERSION,
                input.rows(),
                result.k(),
                result.precision(),
                result.center(),
                result.scale(),
                match.method(),
                input.cols() - match.matched(),
                result.cols() - match.matched(),
                input.checksum(),
                result.inputChecksum(),
                input.rowLabels(),
                files);
    }

    static List<String> filesIn(Path folder) {
        return Json.read(folder.resolve(FILE), Projection.class, VERSION).files();
    }

    void write(Path folder) {
        Json.write(folder.resolve(FILE), this);
    }
}
