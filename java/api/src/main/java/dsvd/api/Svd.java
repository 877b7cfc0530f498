package dsvd.api;

import dsvd.cloud.Location;
import dsvd.compute.Launch;
import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.result.Outputs;
import dsvd.formats.result.ResultFormat;
import dsvd.formats.source.Sources;
import dsvd.job.DeviceOptions;
import dsvd.job.Hardware;
import dsvd.job.SvdJob;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformFlags;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Request;
import dsvd.validate.Validator;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The truncated SVD of one matrix: choose the matrix with {@code of}, set the options, and call {@link #solve}.
 *
 * {@snippet :
 * SvdResult result = Svd.of(path).k(32).center().memory("2GB").solve();
 * }
 *
 * <p>Each option changes this object and returns it, so one thread should use it at a time. Separate objects can solve
 * at once. Options mean what the flags of {@code dsvd svd} with the same names mean. Nothing here prints or exits.
 */
public final class Svd {
    /** Opens the matrix. It may write to the folder that {@code scratch} gives. */
    @FunctionalInterface
    private interface Opener {
        MatrixSource open(ReadOptions options, Supplier<Path> scratch, Progress progress);
    }

    /** None for arrays. */
    private final List<Path> given;

    private final Opener opener;
    private final Map<String, String> reading = new LinkedHashMap<>();
    private int k;
    private @Nullable Double tolerance;
    private Method method = Method.AUTO;
    private long seed;
    private boolean search = true;
    private long maxPasses = Request.DEFAULT_MAX_PASSES;
    private @Nullable Integer iterations;
    private @Nullable Double epsilon;
    private @Nullable Integer batches;
    private @Nullable Integer streams;
    private Batching batching = Batching.COLLINEAR;
    private @Nullable Long deviceMemory;
    private boolean tf32;
    private List<ResultFormat> formats = List.of(ResultFormat.NPY, ResultFormat.PARQUET);
    private TransformFlags transform = new TransformFlags(Map.of());
    private @Nullable Double variance;
    private @Nullable Path earlier;
    private long memory = Host.defaultMemory();
    private int threads = Host.cores();
    private DeviceOptions.DeviceKind device = DeviceOptions.DeviceKind.AUTO;
    private Checkpoints.Settings saving = Checkpoints.Settings.NONE;
    private Path scratch = Path.of(System.getProperty("java.io.tmpdir"));
    private boolean typedLabels;
    private ProgressListener listener = _ -> {};

    private Svd(List<Path> given, Opener opener) {
        this.given = given;
        this.opener = opener;
    }

    /**
     * {@return the SVD of a file, or of a folder of shards}
     *
     * @param input anything that {@code dsvd svd} reads
     */
    public static Svd of(Path input) {
        return of(List.of(input));
    }

    /**
     * {@return the SVD of several files as one matrix}
     *
     * @param inputs at least one of the files, folders or patterns that {@code dsvd svd} takes
     */
    public static Svd of(List<Path> inputs) {
        if (inputs.isEmpty()) {
            throw new IllegalArgumentException("there is no input");
        }
        List<Path> given = List.copyOf(inputs);
        return new Svd(
                given, (options, folder, progress) -> Sources.open(Inputs.of(given), options, folder, null, progress));
    }

    /**
     * {@return the SVD of a dense matrix, in float64 by default}
     *
     * @param rows arrays of one length, which are read in place and must not change during a solve
     */
    public static Svd of(double[][] rows) {
        return ofArrays(
                Precision.FLOAT64,
                type -> HeapMatrix.dense(
                        rows.length, row -> rows[row].length, (row, col) -> rows[row][col], Precision.FLOAT64, type));
    }

    /**
     * {@return the SVD of a dense matrix, in float32 by default}
     *
     * @param rows arrays of one length, which are read in place and must not change during a solve
     */
    public static Svd of(float[][] rows) {
        return ofArrays(
                Precision.FLOAT32,
                type -> HeapMatrix.dense(
                        rows.length, row -> rows[row].length, (row, col) -> rows[row][col], Precision.FLOAT32, type));
    }

    /**
     * {@return the SVD of a matrix in compressed sparse rows, in float64 by default} Repeated entries are summed. The
     * arrays are read in place, unless the matrix is wide or its columns do not rise within each row: then the heap needs
     * room for a sorted copy.
     *
     * @param rows the number of rows
     * @param cols the number of columns
     * @param rowStarts the first entry of each row, and then the number of entries
     * @param columns the column of each entry, from 0
     * @param values the value of each entry
     */
    public static Svd of(int rows, int cols, int[] rowStarts, int[] columns, double[] values) {
        return ofArrays(
                Precision.FLOAT64,
                type -> HeapMatrix.sparse(new CsrArrays(rows, cols, rowStarts, columns, values), type));
    }

    private static Svd ofArrays(Precision stored, Function<Precision, HeapMatrix> matrix) {
        return new Svd(List.of(), (options, _, _) -> {
            if (!Set.of("precision", "missing").containsAll(options.flags().keySet())
                    || options.missing() == MissingRule.ZERO) {
                throw Failure.badInput(
                        "Arrays take no option for reading but precision and missing (mean, drop-columns or drop-rows), and got "
                                + options.flags().keySet() + ".");
            }
            return matrix.apply(Objects.requireNonNullElse(options.precision(), stored))
                    .readWith(options.recorded());
        });
    }

    /**
     * {@return this, asking for the {@code k} largest triplets} This or {@link #variance} is needed.
     *
     * @param k from 1 to the shorter side
     */
    public Svd k(int k) {
        this.k = k;
        return this;
    }

    /** {@return this, subtracting each column's mean, as PCA does} Sparse matrices stay sparse. */
    public Svd center() {
        return transform("center", "true");
    }

    /** {@return this, dividing each column by its sample standard deviation} */
    public Svd scale() {
        return transform("scale", "true");
    }

    /**
     * {@return this, with any transform of {@code dsvd svd}} They apply in their documented order, not in that of the calls.
     *
     * @param flag without its dashes, such as {@code normalize}, {@code log1p} or {@code keep-columns}
     * @param value as it would be typed, and {@code true} for a flag that takes none
     */
    public Svd transform(String flag, String value) {
        transform = SvdException.translating(() -> transform.with(flag, value));
        return this;
    }

    /**
     * {@return this, asking for the fewest triplets that explain a share of the variance} With {@link #k} too, that is the most.
     *
     * @param share above 0 and at most 1
     */
    public Svd variance(double share) {
        variance = share;
        return this;
    }

    /**
     * {@return this, beginning from an earlier result}
     *
     * @param result a folder that {@code dsvd svd} or {@link SvdResult#writeTo} wrote, of a matrix with the same columns
     */
    public Svd start(Path result) {
        earlier = result;
        return this;
    }

    /**
     * {@return this, with another tolerance than 1e-4 in float32 and 1e-8 in float64}
     *
     * @param tol the residual of each triplet, relative to its singular value
     */
    public Svd tol(double tol) {
        tolerance = tol;
        return this;
    }

    /**
     * {@return this, with a method of your choice}
     *
     * @param name {@code auto}, {@code lanczos}, {@code gram}, {@code randomized} or {@code power}
     */
    public Svd method(String name) {
        method = choice("--method", name, Method.values());
        return this;
    }

    /**
     * {@return this, with other starting vectors}
     *
     * @param seed 0 by default
     */
    public Svd seed(long seed) {
        this.seed = seed;
        return this;
    }

    /**
     * {@return this, with or without the search for a missed value in the solve} Without it the solve ends sooner, and
     * {@link SvdResult#validate} takes many passes in place of one.
     *
     * @param wanted true by default
     */
    public Svd search(boolean wanted) {
        search = wanted;
        return this;
    }

    /**
     * {@return this, stopping at a number of sweeps over the matrix even if it has not converged}
     *
     * @param passes 100,000 by default
     */
    public Svd maxPasses(long passes) {
        maxPasses = passes;
        return this;
    }

    /**
     * {@return this, taking a fixed number of steps in place of the stopping test}
     *
     * @param steps for the power method, those of each triplet
     */
    public Svd iterations(int steps) {
        iterations = steps;
        return this;
    }

    /**
     * {@return this, with the paper's stopping test for the power method}
     *
     * @param epsilon a triplet ends when two iterates have an inner product of 1 − epsilon
     */
    public Svd epsilon(double epsilon) {
        this.epsilon = epsilon;
        return this;
    }

    /**
     * {@return this, cutting the matrix into batches, of which none stays in memory}
     *
     * @param count the planner's choice by default
     */
    public Svd batches(int count) {
        batches = count;
        return this;
    }

    /**
     * {@return this, with so many batches on their way or in use at once}
     *
     * @param count the planner's choice by default
     */
    public Svd streams(int count) {
        streams = count;
        return this;
    }

    /**
     * {@return this, with batches along the long side or across it}
     *
     * @param kind {@code collinear}, the default, or {@code orthogonal}
     */
    public Svd batching(String kind) {
        batching = choice("--batching", kind, Batching.values());
        return this;
    }

    /**
     * {@return this, with a bound on a GPU's memory}
     *
     * @param size such as {@code 8GB}; by default what is free
     */
    public Svd deviceMemory(String size) {
        deviceMemory = bytes(size);
        return this;
    }

    /** {@return this, iterating on the tensor cores of a GPU} The residual pass still measures at full precision. */
    public Svd tf32() {
        tf32 = true;
        return this;
    }

    /**
     * {@return this, with other tables for {@link SvdResult#writeTo}}
     *
     * @param names any of {@code npy}, {@code parquet}, {@code csv}, {@code netcdf} and, for genotypes, {@code plink}; by default the first two
     */
    public Svd formats(String... names) {
        formats = formatsOf(names);
        return this;
    }

    /** {@return this, with labels that are integers, numbers or dates kept as such in Parquet} */
    public Svd typedLabels() {
        typedLabels = true;
        return this;
    }

    /**
     * {@return this, with a bound on the memory that the solve adds to your program's}
     *
     * @param size such as {@code 512MB} or {@code 2GB}; by default 80% of what the machine or the container has
     */
    public Svd memory(String size) {
        memory = bytes(size) + Host.RUNTIME_BYTES;
        return this;
    }

    /**
     * {@return this, computing on so many threads}
     *
     * @param count all cores by default
     */
    public Svd threads(int count) {
        threads = SvdException.translating(() -> Host.requireThreads(count));
        return this;
    }

    /**
     * {@return this, computing on a device of your choice}
     *
     * @param kind {@code auto}, which takes a GPU if there is a usable one, {@code cpu} or {@code gpu}
     */
    public Svd device(String kind) {
        device = choice("--device", kind, DeviceOptions.DeviceKind.values());
        return this;
    }

    /**
     * {@return this, with an option for reading the matrix}
     *
     * @param flag one of those of {@code dsvd partition} without its dashes, such as {@code precision}, {@code transpose}
     *     or {@code dataset}
     * @param value as it would be typed, and {@code true} for a flag that takes none
     */
    public Svd readOption(String flag, String value) {
        reading.put(flag, value);
        return this;
    }

    /**
     * {@return this, saving its state about once a minute} The same solve then resumes where it was stopped.
     *
     * @param folder where the state is kept until the solve has ended
     */
    public Svd checkpoint(Path folder) {
        saving = new Checkpoints.Settings(folder, null);
        return this;
    }

    /**
     * {@return this, saving its state at an interval of your choice}
     *
     * @param folder where the state is kept until the solve has ended
     * @param every the work between two checkpoints
     */
    public Svd checkpoint(Path folder, Duration every) {
        saving = SvdException.translating(() -> new Checkpoints.Settings(folder, every.toMillis() / 1e3));
        return this;
    }

    /**
     * {@return this, with another place for temporary files than {@code java.io.tmpdir}}
     *
     * @param folder with room for the factors, and for what does not fit in memory
     */
    public Svd scratch(Path folder) {
        scratch = folder;
        return this;
    }

    /**
     * {@return this, reporting to a listener}
     *
     * @param listener an exception from it ends the solve
     */
    public Svd progress(ProgressListener listener) {
        this.listener = listener;
        return this;
    }

    /**
     * Computes the triplets on the calling thread and on its own, and frees all that it took before it returns.
     *
     * @return the result, whether or not it has {@link SvdResult#converged converged}
     * @throws SvdException if the input or an option is wrong, or the memory is too little
     * @throws CancellationException if the thread is interrupted, which it then remains
     */
    public SvdResult solve() {

        return SvdException.translating(() -> {
            long start = System.nanoTime();
            Progress progress = new ListenerProgress(listener);
            ReadOptions options = readOptions(reading, memory, threads).serving(transform.transform(MissingRule.ERROR));
            Outputs outputs = new Outputs(formats, typedLabels);
            Path place = scratch.resolve("dsvd");
            DeviceOptions wanted = new DeviceOptions(device, deviceMemory, tf32, Duration.ZERO);
            outputs.requireFit(transform.transform(MissingRule.ERROR));
            try (Scratch folder = Scratch.beside(place);
                    Hardware hardware = Hardware.open(wanted, Launch.ALONE, threads, memory, place, progress);
                    MatrixSource source = opener.open(options, folder::path, progress)) {
                Path out = folder.path().resolve("result");
                List<String> command = new ArrayList<>(
                        given.isEmpty()
                                ? List.of("ARRAYS")
                                : given.stream().map(Path::toString).toList());
                command.addFirst("svd");
                command.addAll(List.of("--out", "RESULT"));
                command.addAll(options.arguments());
                SvdJob job = new SvdJob(
                        hardware.resources(threads, memory, folder::path),
                        saving,
                        Outputs.NUMPY,
                        tf32 ? Map.of("tf32", true) : Map.of(),
                        command,
                        start,
                        progress);
                Summary summary = job.run(source, new SvdJob.Order(transform, earlier, this::request, search), out)
                        .summary();
                return new SvdResult(
                        Objects.requireNonNull(summary),
                        out,
                        new SvdResult.Setting(
                                place,
                                given.isEmpty() ? given : Inputs.of(given).files(),
                                outputs,
                                memory,
                                threads,
                                progress),
                        (result, spare) -> validate(options, result, spare, progress));
            }
        });
    }

    private Validation validate(ReadOptions options, Path result, Path spare, Progress progress) {
        try (MatrixSource source = opener.open(options, () -> spare, progress)) {
            return Validator.validate(
                    source,
                    null,
                    result,
                    new SourcePasses.Setting(Ranks.ALONE, options.threads(), options.memory(), () -> spare, progress),
                    null);
        }
    }

    static ReadOptions readOptions(Map<String, String> flags, long memory, int threads) {
        ReadOptions options = ReadOptions.defaults(memory, threads);
        for (Map.Entry<String, String> option : flags.entrySet()) {
            options = options.with(option.getKey(), option.getValue());
        }
        return options;
    }

    static List<ResultFormat> formatsOf(String... names) {
        return Stream.of(names)
                .map(name -> choice("--formats", name, ResultFormat.values()))
                .toList();
    }

    private static long bytes(String size) {
        return SvdException.translating(() -> {
            try {
                return ByteSize.parse(size);
            } catch (IllegalArgumentException e) {
                throw Failure.badInput(String.valueOf(e.getMessage()));
            }
        });
    }

    private Request request(MatrixShape shape, Transform steps) {
        double tol = Objects.requireNonNullElse(tolerance, shape.precision().defaultTolerance());
        return new Request(
                        k == 0 && variance != null ? Math.min(shape.triplets(), Request.MAX_K) : k,
                        tol,
                        method,
                        seed,
                        steps,
                        new Request.Stopping(iterations, epsilon, maxPasses),
                        new Request.BatchQueue(batches, streams, batching),
                        new Request.Growth(variance, 0))
                .checked(shape);
    }

    private static <E extends Enum<E>> E choice(String flag, String word, E[] values) {
        return SvdException.translating(() -> ReadOptions.choice(flag, word, values));
    }

    /**
     * The path of an object or a prefix at {@code s3://} or {@code https://}, for any method here that takes a path. It sees each object as
     * it was when it was first asked about, so make a new one for a later state.
     */
    public static Path location(String url) {
        try {
            return Location.of(url);
        } catch (Failure e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }
}
