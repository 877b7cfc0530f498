package dsvd.steps.run;

import dsvd.job.JobFlags;
import dsvd.job.SvdJob;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.option.Flags;
import dsvd.matrix.preprocess.PreprocessingSize;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.transform.Transform;
import dsvd.report.ResultReport;
import dsvd.solver.plan.Request;
import dsvd.steps.svd.SvdCommand;
import dsvd.steps.validate.ValidateCommand;
import dsvd.validate.Validator;
import java.util.List;
import java.util.function.LongUnaryOperator;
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
    /** What is taken for k while a share of the variance has still to decide it. */
    private static final int USUAL_TRIPLETS = 64;

    @Override
    protected Flags given() {
        return super.given().with(JobFlags.SEARCH, true);
    }

    @Override
    protected List<String> laterFiles() {
        return List.of(Summary.VALIDATION_FILE, Summary.REPORT_FILE);
    }

    @Override
    protected LongUnaryOperator needs(SvdJob job, MatrixSource source, SvdJob.Order order) {
        Transform transform = order.transform().transform(source.origin().missing());
        Request request = order.request().apply(source.shape(), transform);
        int k = request.growth().variance() == null ? request.k() : Math.min(request.k(), USUAL_TRIPLETS);
        LongUnaryOperator solving = job.needs(source, order);
        int threads = job.resources().threads();
        LongUnaryOperator validating = Validator.needs(source, transform, k, threads);
        long reserved = job.resources().memory() - job.setting().memory();
        long report = ResultReport.leastMemory(source.shape());
        List<TileShape> tiles = source.allTiles();
        // The solver's preprocessing is still held.
        return memory -> Math.max(
                solving.applyAsLong(memory),
                reserved
                        + transform.preprocessingBytes(new PreprocessingSize(source, tiles, memory, threads))
                        + Math.max(validating.applyAsLong(memory), report));
    }

    @Override
    protected boolean afterwards(MatrixSource source, MatrixSource preprocessed, SourcePasses.Setting setting) {
        Host.returnFreeMemory();
        boolean passed = ValidateCommand.conclude(
                Validator.validate(source, preprocessed, out, setting, null),
                out.resolve(Summary.VALIDATION_FILE),
                setting.ranks(),
                setting.progress());
        if (setting.ranks().rank() == 0) {
            Host.returnFreeMemory();
            ResultReport.write(out, out.resolve(Summary.REPORT_FILE));
            setting.progress().note("wrote " + out.resolve(Summary.REPORT_FILE));
        }
        // No rank may end before the files are in place: the launcher takes an exit 3 for the end of the job.
        return setting.ranks().broadcastFromRoot(passed);
    }
}
