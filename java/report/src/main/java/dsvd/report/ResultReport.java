package dsvd.report;

import dsvd.matrix.file.OwnFile;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.MatrixShape;
import dsvd.report.page.Page;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Writes one self-contained page about some results. */
public final class ResultReport {
    private static final long BYTES_A_RESULT = ByteSize.MB;

    private ResultReport() {}

    /** What the page of one result needs, for an input of this shape. */
    public static long leastMemory(MatrixShape input) {
        return Page.leastMemory(Math.max(input.rows(), input.cols()) / Byte.SIZE);
    }

    /** The page of one result, with any validation that lies in its folder. */
    public static void write(Path result, Path page) {
        write(List.of(result), List.of(), Long.MAX_VALUE, page);
    }

    /** {@code validations} are one for each result, or none for those that lie in their folders. */
    public static void write(List<Path> folders, List<Path> validations, long memory, Path page) {
        OwnFile.REPORT.requireRoom(page);
        Page.requireMemory(memory, BYTES_A_RESULT * folders.size());
        List<Result> results = new ArrayList<>();
        for (Path folder : folders) {
            Path validation =
                    validations.isEmpty() ? folder.resolve(Summary.VALIDATION_FILE) : validations.get(results.size());
            results.add(Result.read(folder, validations.isEmpty() && !Files.exists(validation) ? null : validation));
        }
        long masks = results.stream()
                .mapToLong(result -> Factor.maskBytes(result.summary()))
                .max()
                .orElse(0);
        Page.requireMemory(memory, BYTES_A_RESULT * folders.size() + masks);
        ResultPage.of(results).write(page);
    }
}
