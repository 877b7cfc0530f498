package dsvd.steps.report;

import dsvd.matrix.ByteSize;
import dsvd.matrix.Failure;
import dsvd.matrix.Host;
import dsvd.matrix.Summary;
import dsvd.steps.cli.Inputs;
import dsvd.steps.cli.ResourceOptions;
import dsvd.steps.report.page.Page;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code dsvd report}. */
@Command(description = "Write one self-contained HTML page about one or more results.")
public final class ReportCommand implements Callable<Integer> {
    /** The page with its samples, which shrink as results are added. */
    private static final long PAGE_BYTES = 16 * ByteSize.MB;

    private static final long BYTES_A_RESULT = ByteSize.MB;
    private static final int POINTS_A_PAGE = 8000;
    private static final int FEWEST_POINTS = 200;
    private static final int MOST_POINTS = 2000;

    @Parameters(arity = "1..*", paramLabel = "RESULT", description = "Folders that dsvd svd wrote.")
    List<Path> folders;

    @Option(
            names = "--validation",
            paramLabel = "FILE",
            description = "What dsvd validate wrote, once for each RESULT. Default: validation.json in each RESULT.")
    List<Path> validations = new ArrayList<>();

    @Option(names = "--out", required = true, paramLabel = "FILE.html", description = "The page to write.")
    Path out;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        if (!validations.isEmpty() && validations.size() != folders.size()) {
            throw Failure.badInput("There are " + folders.size() + " results and " + validations.size()
                    + " of --validation. Give one for each result, or none.");
        }
        long least = Host.RUNTIME_BYTES + PAGE_BYTES + BYTES_A_RESULT * folders.size();
        if (resources.memory() < least) {
            throw Failure.tooLittleMemory("This report", resources.memory(), least);
        }
        List<Result> results = new ArrayList<>();
        for (Path folder : folders) {
            Path validation =
                    validations.isEmpty() ? folder.resolve(Summary.VALIDATION_FILE) : validations.get(results.size());
            Result result = Result.read(folder, validations.isEmpty() && !Files.exists(validation) ? null : validation);
            Inputs.protectResult(out, folder, result.summary());
            Inputs.protect(out, validation);
            results.add(result);
        }
        page(results).write(out);
        resources.progress().note("wrote " + out);
        return 0;
    }

    private static Page page(List<Result> results) {
        int points = Math.clamp(POINTS_A_PAGE / results.size(), FEWEST_POINTS, MOST_POINTS);
        if (results.size() == 1) {
            Result only = results.getFirst();
            Page page = new Page(only.matrixName(), only.description());
            new ResultSection(only, points).addTo(page);
            return page;
        }
        Page page = new Page(results.size() + " results", "First side by side, and then one by one.");
        Comparison.addTo(page, results, points);
        for (Result result : results) {
            page.part(result.folder().toString(), result.matrixName() + ": " + result.description());
            new ResultSection(result, points).addTo(page);
        }
        return page;
    }
}
