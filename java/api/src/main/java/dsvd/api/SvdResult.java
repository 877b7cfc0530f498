package dsvd.api;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dsvd.formats.result.Outputs;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.report.ResultReport;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The factors {@code A ≈ U·diag(S)·Vᵀ}, where A is the matrix after centring and scaling. Any thread may use it.
 *
 * <p>The factors are kept outside the heap, in files that are mapped and already deleted. They go when the result is
 * closed or collected.
 */
public final class SvdResult implements AutoCloseable {
    private static final Cleaner CLEANER = Cleaner.create();
    private static final Set<String> PARAMETERS =
            Set.of("mean", "scale", "clipped-mean", "weights", "imputed-mean", "idf", "allele-frequency");

    private final Summary summary;
    private final Setting setting;
    private final BiFunction<Path, Path, Validation> validator;
    private final Map<String, MemorySegment> files = new LinkedHashMap<>();
    private final Cleaner.Cleanable release;
    private volatile @Nullable Validation validation;

    /** What the solve was given, as far as it bears on what is done with its result. */
    record Setting(Path scratch, List<Path> inputs, Outputs outputs, long memory, int threads, Progress progress) {}

    /** Maps the files in {@code folder}. {@code validator} takes a copy of them, and a folder for its own use. */
    SvdResult(Summary summary, Path folder, Setting setting, BiFunction<Path, Path, Validation> validator) {
        this.summary = summary;
        this.setting = setting;
        this.validator = validator;
        Arena arena = Arena.ofShared();
        this.release = CLEANER.register(this, arena::close);
        for (String name : summary.files()) {
            try (FileChannel channel = FileChannel.open(folder.resolve(name))) {
                files.put(name, channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena));
            } catch (IOException e) {
                throw Failure.of(folder.resolve(name), e);
            }
        }
    }

    /** {@return the k singular values, in descending order} */
    public double[] singularValues() {
        return unboxed(summary.values().singularValues());
    }

    /** {@return a new copy of U: an array of k values for each row of the matrix} */
    public double[][] u() {
        return factor("U.npy", summary.rows());
    }

    /** {@return a new copy of V: an array of k values for each column of the matrix} */
    public double[][] v() {
        return factor("V.npy", summary.cols());
    }

    /** {@return for each triplet, the larger of ‖A v − σ u‖ and ‖Aᵀ u − σ v‖, as measured on the matrix} */
    public double[] residuals() {
        return unboxed(summary.values().residuals());
    }

    /** {@return for each triplet, σ² over the squared Frobenius norm: after centring, its share of the variance} */
    public double[] explainedVarianceRatio() {
        return unboxed(summary.values().explainedVarianceRatio());
    }

    /** {@return for each row of U, its labels; none if the input has none} */
    public List<List<String>> rowLabels() {
        return labels(summary.rowLabels(), summary.rows());
    }

    /** {@return for each row of V, the labels of its column; none if the input has none} */
    public List<List<String>> columnLabels() {
        return labels(summary.columnLabels(), summary.cols());
    }

    /** {@return for each row of the input, whether U has it} */
    public boolean[] keptRows() {
        return kept(Side.ROWS, summary.input().rows());
    }

    /** {@return for each column of the input, whether V has it} */
    public boolean[] keptColumns() {
        return kept(Side.COLUMNS, summary.input().cols());
    }

    /**
     * {@return what a transform has fitted to each column, if it was used}
     *
     * @param name {@code mean}, {@code scale}, {@code clipped-mean} or {@code weights}, for the columns that are kept; or
     *     {@code imputed-mean}, {@code idf} or {@code allele-frequency}, for all of the input's
     */
    public Optional<double[]> parameter(String name) {
        String file = name + ".npy";
        boolean numbers = PARAMETERS.contains(name) && files.containsKey(file);
        return numbers
                ? Optional.of(unpacked(file::equals, folder -> Npy.readAll(folder.resolve(file))))
                : Optional.empty();
    }

    /**
     * {@return the mapping of new rows with this result, to be given its options and run}
     *
     * @param rows anything that {@code dsvd project} reads
     * @param more further files of them
     */
    public SvdProjection project(Path rows, Path... more) {
        return new SvdProjection(
                this, Stream.concat(Stream.of(rows), Stream.of(more)).toList(), setting);
    }

    /** Runs some work on a folder that has these files of the result, and its summary. */
    <T> T unpacked(Predicate<String> wanted, Function<Path, T> work) {
        return SvdException.translating(() -> {
            try (Scratch copy = Scratch.beside(setting.scratch)) {
                unpack(copy.path(), wanted, Outputs.NUMPY);
                return work.apply(copy.path());
            }
        });
    }

    private List<List<String>> labels(@Nullable Labels labels, long count) {
        return labels == null
                ? List.of()
                : unpacked(labels.file()::equals, folder -> {
                    try (Labels.Reader reader = labels.open(folder)) {
                        return Stream.generate(reader::next)
                                .limit(count)
                                .map(List::copyOf)
                                .toList();
                    }
                });
    }

    private boolean[] kept(Side side, long length) {
        boolean[] kept = new boolean[Math.toIntExact(length)];
        if (files.containsKey(side.keptFile())) {
            unpacked(side.keptFile()::equals, folder -> Masks.read(folder.resolve(side.keptFile()), length)).stream()
                    .forEach(index -> kept[index] = true);
        } else {
            Arrays.fill(kept, true);
        }
        return kept;
    }

    /** {@return whether every triplet meets the tolerance, the factors are orthonormal, and no larger value was met} */
    public boolean converged() {
        return summary.verdict().converged();
    }

    /** {@return the sweeps over the matrix that the solve took} */
    public long passes() {
        return summary.cost().passes();
    }

    /** {@return the doubts about this result, as sentences} */
    public List<String> warnings() {
        return List.copyOf(summary.verdict().warnings());
    }

    /**
     * Writes the files that {@code dsvd svd} writes, whole or not at all, and {@code validation.json} after {@link #validate}.
     *
     * @param folder in which only the files of an earlier result are replaced
     * @throws SvdException if it cannot be written
     */
    public void writeTo(Path folder) {
        var _ = SvdException.translating(() -> {
            try (StagedFolder staged = Summary.stage(folder)) {
                unpackWithValidation(staged.sparing(setting.inputs).path(), setting.outputs);
                staged.commit();
                return folder;
            }
        });
    }

    /**
     * Writes the page that {@code dsvd report} writes, with the verdict of {@link #validate} if that has run.
     *
     * @param page an HTML file, which may replace only an earlier report
     * @throws SvdException if it cannot be written
     */
    public void writeReport(Path page) {
        var _ = SvdException.translating(() -> {
            try (Scratch copy = Scratch.beside(setting.scratch)) {
                Path folder = Failure.onFile(
                        copy.path(), () -> Files.createDirectory(copy.path().resolve("result")));
                unpackWithValidation(folder, Outputs.NUMPY);
                ResultReport.write(folder, page);
                return page;
            }
        });
    }

    private void unpackWithValidation(Path folder, Outputs tables) {
        unpack(folder, _ -> true, tables);
        Validation checked = validation;
        if (checked != null) {
            Json.write(folder.resolve(Summary.VALIDATION_FILE), checked.of(Validation.checksumOf(folder)));
        }
    }

    /**
     * Checks this result against the matrix, which is read again, with code that shares no arithmetic with the solver.
     *
     * @return the verdict
     * @throws SvdException if the matrix can no longer be read
     * @throws CancellationException if the thread is interrupted
     */
    public SvdValidation validate() {
        Validation checked = unpacked(_ -> true, copy -> {
            try (Scratch spare = Scratch.beside(setting.scratch)) {
                return validator.apply(copy, spare.path());
            }
        });
        validation = checked;
        List<String> failures = checked.checks().stream()
                .filter(check -> check.required() && !check.passed())
                .map(Validation.Check::detail)
                .toList();
        return new SvdValidation(checked.passed(), checked.conclusive(), failures);
    }

    /** Frees the factors at once. Only the values and the figures can be read afterwards. */
    @Override
    public void close() {
        release.clean();
    }

    private void unpack(Path folder, Predicate<String> wanted, Outputs tables) {
        files.keySet().stream().filter(wanted).forEach(name -> {
            try (FileChannel channel = FileChannel.open(folder.resolve(name), CREATE_NEW, WRITE)) {
                FileRange.write(channel, 0, Objects.requireNonNull(files.get(name)));
            } catch (IOException e) {
                throw Failure.of(folder.resolve(name), e);
            } finally {
                Reference.reachabilityFence(this);
            }
        });
        // Without tables, not all the factors need be there.
        List<String> written =
                tables.equals(Outputs.NUMPY) ? List.of() : tables.write(folder, summary, Ranks.ALONE, setting.progress);
        summary.with(written, summary.cost()).write(folder);
    }

    private double[][] factor(String name, long rows) {
        MemorySegment file = Objects.requireNonNull(files.get(name));
        int k = summary.k();
        MemorySegment values =
                file.asSlice(file.byteSize() - rows * k * summary.precision().bytes());
        double[][] factor = new double[Math.toIntExact(rows)][k];
        try {
            for (int row = 0; row < factor.length; row++) {
                for (int col = 0; col < k; col++) {
                    factor[row][col] = summary.precision().get(values, (long) row * k + col);
                }
            }
            return factor;
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    private static double[] unboxed(List<Double> values) {
        return values.stream().mapToDouble(Double::doubleValue).toArray();
    }
}
