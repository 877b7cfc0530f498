package dsvd.api;

import dsvd.cloud.Location;
import dsvd.compute.Launch;
import dsvd.formats.Inputs;
import dsvd.formats.ReadFlags;
import dsvd.formats.ReadOptions;
import dsvd.formats.result.Outputs;
import dsvd.formats.source.Sources;
import dsvd.job.DeviceOptions;
import dsvd.job.Hardware;
import dsvd.job.JobFlags;
import dsvd.job.JobOptions;
import dsvd.job.SvdJob;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.option.Rule;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.TransformFlags;
import dsvd.solver.plan.RequestFlags;
import dsvd.validate.Validator;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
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
    private Flags flags = Flags.NONE.with(JobFlags.SEARCH, true);
    private long memory = Host.defaultMemory();
    private int threads = Host.cores();
    private Path scratch = Path.of(System.getProperty("java.io.tmpdir"));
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
                given,
                (options, folder, progress) -> Sources.open(Inputs.of(given), options, folder, Ranks.ALONE, progress));
    }

    /**
     * {@return the SVD of a dense matrix, in float64 by default}
     *
     * @param rows arrays of one length, which are read in place and must not change during a solve
     */
    public static Svd of(double[][] rows) {
        return ofDense(Precision.FLOAT64, rows.length, row -> rows[row].length, (row, col) -> rows[row][col]);
    }

    /**
     * {@return the SVD of a dense matrix, in float32 by default}
     *
     * @param rows arrays of one length, which are read in place and must not change during a solve
     */
    public static Svd of(float[][] rows) {
        return ofDense(Precision.FLOAT32, rows.length, row -> rows[row].length, (row, col) -> rows[row][col]);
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

    private static Svd ofDense(Precision stored, int rows, IntUnaryOperator lengthOf, HeapMatrix.Cells cells) {
        return ofArrays(stored, type -> HeapMatrix.dense(rows, lengthOf, cells, stored, type));
    }

    private static Svd ofArrays(Precision stored, Function<Precision, HeapMatrix> matrix) {
        return new Svd(List.of(), (options, _, _) -> {
            Set<String> asked = options.flags().byName().keySet();
            if (!Set.of("precision", "missing").containsAll(asked) || options.missing() == MissingRule.ZERO) {
                throw Failure.badInput(
                        "Arrays take no option for reading but precision and missing (mean, drop-columns or drop-rows), and got "
                                + asked + ".");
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
        return with(RequestFlags.K, k == 0 ? null : k);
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
        return with(SvdException.translating(() -> Flag.named(flag, TransformFlags.ALL, "a transform")), value);
    }

    /**
     * {@return this, asking for the fewest triplets that explain a share of the variance} With {@link #k} too, that is the most.
     *
     * @param share above 0 and at most 1
     */
    public Svd variance(double share) {
        return with(RequestFlags.VARIANCE, share);
    }

    /**
     * {@return this, beginning from an earlier result}
     *
     * @param result a folder that {@code dsvd svd} or {@link SvdResult#writeTo} wrote, of a matrix with the same columns
     */
    public Svd start(Path result) {
        return with(JobFlags.START, result);
    }

    /**
     * {@return this, with another tolerance than 1e-4 in float32 and 1e-8 in float64}
     *
     * @param tol the residual of each triplet, relative to its singular value
     */
    public Svd tol(double tol) {
        return with(RequestFlags.TOL, tol);
    }

    /**
     * {@return this, with a method of your choice}
     *
     * @param name {@code auto}, {@code lanczos}, {@code gram}, {@code randomized} or {@code power}
     */
    public Svd method(String name) {
        return with(RequestFlags.METHOD, name);
    }

    /**
     * {@return this, with other starting vectors}
     *
     * @param seed 0 by default
     */
    public Svd seed(long seed) {
        return with(RequestFlags.SEED, seed);
    }

    /**
     * {@return this, with or without the search for a missed value in the solve} Without it the solve ends sooner, and
     * {@link SvdResult#validate} takes many passes in place of one.
     *
     * @param wanted true by default
     */
    public Svd search(boolean wanted) {
        return with(JobFlags.SEARCH, wanted);
    }

    /**
     * {@return this, stopping at a number of sweeps over the matrix even if it has not converged}
     *
     * @param passes 100,000 by default
     */
    public Svd maxPasses(long passes) {
        return with(RequestFlags.MAX_PASSES, passes);
    }

    /**
     * {@return this, with any option of {@code dsvd svd} but for {@code out}, {@code memory}, {@code threads} and {@code quiet}}
     *
     * @param flag without its dashes, such as {@code iterations}, {@code batches} or {@code device-memory}
     * @param value as it would be typed, and {@code true} for a flag that takes none
     */
    public Svd option(String flag, String value) {
        Flag<?> named = SvdException.translating(() -> Flag.named(flag, JobFlags.SVD, "an option"));
        return ReadFlags.ALL.contains(named)
                ? readOption(flag, value)
                : with(named, named.rule() instanceof Rule.Folder ? location(value) : value);
    }

    private Svd with(Flag<?> flag, @Nullable Object value) {
        flags = SvdException.translating(() -> flags.with(flag, value));
        return this;
    }

    /**
     * {@return this, with other tables for {@link SvdResult#writeTo}}
     *
     * @param names any of {@code npy}, {@code parquet}, {@code csv}, {@code netcdf} and, for genotypes, {@code plink}; by default the first two
     */
    public Svd formats(String... names) {
        return with(JobFlags.FORMATS, List.of(names));
    }

    /** {@return this, with labels that are integers, numbers or dates kept as such in Parquet} */
    public Svd typedLabels() {
        return with(JobFlags.TYPED_LABELS, true);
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
        return with(JobFlags.DEVICE, kind);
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
        return with(JobFlags.CHECKPOINT, folder).with(JobFlags.CHECKPOINT_EVERY, null);
    }

    /**
     * {@return this, saving its state at an interval of your choice}
     *
     * @param folder where the state is kept until the solve has ended
     * @param every the work between two checkpoints
     */
    public Svd checkpoint(Path folder, Duration every) {
        double seconds = SvdException.translating(() -> JobFlags.CHECKPOINT_EVERY.read(every.toMillis() / 1e3));
        return with(JobFlags.CHECKPOINT_EVERY, seconds).with(JobFlags.CHECKPOINT, folder);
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
            JobOptions asked = new JobOptions(withReading(flags, reading));
            ReadOptions options = asked.reading(memory, threads);
            Launch launch = Launch.ALONE.expecting(flags.count(JobFlags.RANKS));
            Path place = scratch.resolve("dsvd");
            try (Scratch folder = Scratch.beside(place);
                    Hardware hardware =
                            Hardware.open(DeviceOptions.of(flags), launch, threads, memory, place, progress);
                    MatrixSource source = opener.open(options, folder::path, progress)) {
                Path out = folder.path().resolve("result");
                SvdJob job = asked.job(
                        hardware.resources(threads, memory, folder::path),
                        Outputs.NUMPY,
                        given.isEmpty() ? List.of(Path.of("ARRAYS")) : given,
                        Path.of("RESULT"),
                        start,
                        progress);
                Summary summary = job.run(source, asked.order(), out).summary();
                List<Path> files = given.isEmpty() ? given : Inputs.of(given).files();
                return new SvdResult(
                        Objects.requireNonNull(summary),
                        out,
                        new SvdResult.Setting(place, files, JobOptions.outputs(flags), memory, threads, progress),
                        (result, spare) -> validate(options, result, spare, progress));
            }
        });
    }

    private Validation validate(ReadOptions options, Path result, Path spare, Progress progress) {
        var alone = new SourcePasses.Setting(Ranks.ALONE, options.threads(), options.memory(), () -> spare, progress);
        try (MatrixSource source = opener.open(options, alone.scratch(), progress)) {
            return Validator.validate(source, null, result, alone, null);
        }
    }

    /** Options for reading are refused only when the matrix is read. */
    static Flags withReading(Flags flags, Map<String, String> reading) {
        Flags all = flags;
        for (Map.Entry<String, String> option : reading.entrySet()) {
            all = all.with(
                    Flag.named(option.getKey(), ReadFlags.ALL, "an option for reading"),
                    option.getValue().isEmpty() ? null : option.getValue());
        }
        return all;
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
