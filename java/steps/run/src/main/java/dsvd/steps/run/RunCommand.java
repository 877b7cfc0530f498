package dsvd.steps.run;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.StagedFolder;
import dsvd.matrix.Summary;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.steps.report.Report;
import dsvd.steps.svd.SvdCommand;
import dsvd.steps.validate.ValidateCommand;
import dsvd.validate.Validator;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code dsvd run}: what the pipeline does, in one process that opens the matrix once. */
@Command(
        header = {
            "Solves, validates and writes the report, in one go and without Nextflow.",
            "",
            "Examples:",
            "  dsvd run table.csv --center --scale --k 10 --out result",
            "  dsvd run cells.h5ad --normalize total=10000 --log1p --center --k 50 --memory 2GB --out result",
            "  dsvd run cohort.bed --genotypes --maf 0.01 --k 10 --formats plink --out result",
            ""
        })
final class RunCommand extends SvdCommand {
    @Override
    protected List<String> laterFiles() {
        return List.of(Summary.VALIDATION_FILE, StagedFolder.REPORT_FILE);
    }

    @Override
    protected boolean afterwards(MatrixSource source, SourcePasses.Setting setting) {
        // The solver's garbage would otherwise stay in the resident set, which the validation's plan does not count.
        System.gc();
        boolean passed = ValidateCommand.conclude(
                Validator.validate(source, out, setting, null),
                out.resolve(Summary.VALIDATION_FILE),
                setting.ranks(),
                setting.progress());
        if (setting.ranks().rank() == 0) {
            Report.write(out, out.resolve(StagedFolder.REPORT_FILE));
            setting.progress().note("wrote " + out.resolve(StagedFolder.REPORT_FILE));
        }
        // No rank may end before the files are in place: the launcher takes an exit 3 for the end of the job.
        return setting.ranks().ofRoot(passed ? 1 : 0) == 1;
    }
}
