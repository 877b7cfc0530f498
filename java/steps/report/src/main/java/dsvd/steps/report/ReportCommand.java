package dsvd.steps.report;

import dsvd.matrix.file.OwnFile;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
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

    private static final long BYTES_A_RESULT = ByteSize.MB;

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
        OwnFile.REPORT.requireRoom(out);
        Page.requireMemory(resources.memory(), BYTES_A_RESULT * folders.size());
        List<Result> results = new ArrayList<>();
        for (Path folder : folders) {
            Path validation =
                    validations.isEmpty() ? folder.resolve(Summary.VALIDATION_FILE) : validations.get(results.size());
            Result result = Result.read(folder, validations.isEmpty() && !Files.exists(validation) ? null : validation);
            results.add(result);
        }
        long masks = results.stream()
                .mapToLong(result -> Factor.maskBytes(result.summary()))
                .max()
                .orElse(0);
        Page.requireMemory(resources.memory(), BYTES_A_RESULT * folders.size() + masks);
        ResultPage.of(results).write(out);
        resources.progress().note("wrote " + out);
        return 0;
    }
}
