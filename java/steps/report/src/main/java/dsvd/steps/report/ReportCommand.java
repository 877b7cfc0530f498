package dsvd.steps.report;

import dsvd.matrix.runtime.Failure;
import dsvd.report.ResultReport;
import dsvd.steps.cli.ResourceOptions;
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
        ResultReport.write(folders, validations, resources.memory(), out);
        resources.progress().note("wrote " + out);
        return 0;
    }
}
