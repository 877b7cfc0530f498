package dsvd.steps.svd.doctor;

import dsvd.compute.Collectives;
import dsvd.formats.result.Outputs;
import dsvd.job.JobFlags;
import dsvd.job.JobOptions;
import dsvd.job.SvdJob;
import dsvd.matrix.Origin;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.Resources;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.RequestFlags;
import dsvd.validate.Validator;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Solves and validates a small dense and a small sparse matrix with known singular values, resident and streamed. */
final class PlantedProblems {
    private static final int ROWS = 8192;
    private static final int COLS = 256;
    private static final int K = 4;
    private static final int BATCHES = 4;
    private static final long TILE_BYTES = 64 * ByteSize.KB;
    private static final List<Double> SPECTRUM =
            IntStream.range(0, 16).mapToObj(i -> Math.pow(0.75, i)).toList();

    private PlantedProblems() {}

    /** A collective. Only rank 0 gets the verdicts. */
    static List<Diagnosis.Solve> solve(Resources resources, Collectives ranks, Path folder) {
        List<Diagnosis.Solve> solves = new ArrayList<>();
        for (Storage storage : Storage.values()) {
            MatrixShape shape = new MatrixShape(
                    ROWS, COLS, storage, storage == Storage.DENSE ? Precision.FLOAT32 : Precision.FLOAT64);
            Path shards = ranks.pathFromRoot(() -> write(shape, folder.resolve(storage.toString())));
            for (boolean streamed : new boolean[] {false, true}) {
                String name = storage + (streamed ? ", streamed" : ", resident");
                Path out = folder.resolve(name);
                JobOptions options = options(storage, streamed);
                SvdJob job =
                        options.job(resources, Outputs.NUMPY, List.of(shards), out, System.nanoTime(), Progress.SILENT);
                try (Shards matrix = Shards.open(shards)) {
                    Summary summary = job.run(matrix, options.order(), out).summary();
                    if (summary != null) {
                        solves.add(new Diagnosis.Solve(
                                name,
                                summary.verdict().method(),
                                summary.cost().passes(),
                                failures(matrix, out, resources)));
                    }
                }
            }
        }
        return solves;
    }

    private static JobOptions options(Storage storage, boolean streamed) {
        Method method = storage == Storage.DENSE && !streamed ? Method.GRAM : Method.LANCZOS;
        return new JobOptions(Flags.NONE
                .with(RequestFlags.K, K)
                .with(RequestFlags.METHOD, method)
                .with(RequestFlags.MAX_PASSES, 200)
                .with(JobFlags.SEARCH, true)
                .with(Flag.named("batches", RequestFlags.ALL, "an option"), streamed ? BATCHES : null));
    }

    private static List<String> failures(Shards matrix, Path result, Resources resources) {
        SourcePasses.Setting alone = new SourcePasses.Setting(
                Ranks.ALONE, resources.threads(), resources.memory(), resources.scratch(), Progress.SILENT);
        return Validator.validate(matrix, null, result, alone, null).checks().stream()
                .filter(check -> !check.passed())
                .map(Validation.Check::detail)
                .toList();
    }

    private static Path write(MatrixShape shape, Path folder) {
        double[][] left = basis(shape.storage(), ROWS);
        double[][] right = basis(shape.storage(), COLS);
        int[] columns = new int[COLS];
        double[] values = new double[COLS];
        MemorySegment dense = MemorySegment.ofArray(new double[COLS]);
        try (StagedFolder staged = Manifest.stage(folder)) {
            Shard shard;
            try (ShardWriter writer = new ShardWriter(staged.path(), 0, shape, ShardFormat.ARROW, 0, TILE_BYTES)) {
                for (double[] u : left) {
                    int count = 0;
                    for (int col = 0; col < COLS; col++) {
                        double value = 0;
                        for (int i = 0; i < u.length; i++) {
                            value += u[i] * SPECTRUM.get(i) * right[col][i];
                        }
                        shape.precision().set(dense, col, value);
                        columns[count] = col;
                        values[count] = value;
                        count += value == 0 ? 0 : 1;
                    }
                    if (shape.storage() == Storage.DENSE) {
                        writer.addRows(dense, 1);
                    } else {
                        writer.addRow(columns, values, 0, count);
                    }
                }
                shard = writer.finish();
            }
            Origin origin = new Origin("generate", null, Map.of(), SPECTRUM);
            Manifest.of(shape, ShardFormat.ARROW, List.of(shard), origin).write(staged.path());
            staged.commit();
        }
        return folder;
    }

    /** Orthonormal vectors, row by row: cosines, each on all the rows if dense, and on its own share of them if sparse. */
    private static double[][] basis(Storage storage, int rows) {
        int count = SPECTRUM.size();
        int step = storage == Storage.DENSE ? 1 : count;
        int length = rows / step;
        double[][] basis = new double[rows][count];
        for (int i = 0; i < count; i++) {
            double norm = Math.sqrt((i == 0 ? 1.0 : 2.0) / length);
            for (int at = 0; at < length; at++) {
                basis[at * step + i % step][i] = norm * Math.cos(Math.PI * i * (at + 0.5) / length);
            }
        }
        return basis;
    }
}
