package dsvd.formats;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.formats.array.MatrixView;
import dsvd.formats.array.NumericArray;
import dsvd.formats.array.NumericArray.Target;
import dsvd.formats.array.StoredMatrix.SparseArrays;
import dsvd.formats.array.TreeReader;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.testing.Shared;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** HDF5, NetCDF, Zarr and MATLAB files that tests/steps/array_samples.py wrote, all of one matrix. */
class ArrayFilesTest {
    static final Path SAMPLES = Shared.root().resolve("java/formats/src/test/resources/arrays");

    private static final double[][] A = BinaryTablesTest.matrix(11, 1);

    @AutoClose
    private final Trial trial = new Trial();

    static List<String> samples() throws IOException {
        try (Stream<Path> files = Files.list(SAMPLES)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> !name.startsWith("codecs"))
                    .sorted()
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("samples")
    void valuesAndLabelsComeBack(String name) {
        assertThat(trial.read(SAMPLES.resolve(name))).isDeepEqualTo(A);
        String kind = name.split("[-.]", -1)[0];
        assertThat(trial.rowLabels())
                .isEqualTo(IntStream.range(0, kind.equals("bare") ? 0 : 11)
                        .mapToObj(row -> kind.equals("field")
                                ? LocalDate.of(2001, 1, row + 1).toString()
                                : "the row named é" + row)
                        .toList());
        assertThat(String.join(" ", trial.columnLabels()))
                .isEqualTo(
                        switch (kind) {
                            case "cells" -> "c0 c1 c2 c3 c4 c5";
                            case "field" -> "-0.1|0 -0.1|2.5 -0.1|5 45|0 45|2.5 45|5";
                            default -> "";
                        });
    }

    @ParameterizedTest
    @CsvSource({"codecs.zarr.zip, 18", "codecs.h5, 6"})
    void everyCodecDecodes(String name, int count) {
        assertThat(trial.refusal(SAMPLES.resolve(name))).contains("\"/0\" (550 x 6)", "--dataset");
        for (int codec = 0; codec < count; codec++) {
            trial.dataset = "" + codec;
            assertThat(trial.read(SAMPLES.resolve(name)))
                    .as("array " + codec)
                    .isDeepEqualTo(BinaryTablesTest.matrix(550, 1));
        }
    }

    private MatrixView view(String name) throws IOException {
        Input input = new Input(SAMPLES.resolve(name));
        TreeReader reader = (TreeReader) Detection.of(input, trial.options()).reader();
        return new MatrixView(input, reader.opener(), trial.options(), Progress.SILENT);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "cells-nullable.h5ad",
                "field-classic.nc",
                "field-4.nc",
                "field-2.zarr.zip",
                "stations-cdf5.nc",
                "bare-2.zarr.zip",
                "bare-sharded.zarr.zip",
                "bare-widening.h5"
            })
    void threadsReadAnyBlockOrRange(String name) throws IOException {
        double[] flat = Stream.of(A).flatMapToDouble(Arrays::stream).toArray();
        try (MatrixView view = view(name)) {
            IntStream.range(0, 8).parallel().forEach(seed -> {
                Random random = new Random(seed);
                NumericArray.Reader wide = view.matrix().values().reader(Target.FLOAT64);
                NumericArray.Reader narrow = view.matrix().values().reader(Target.FLOAT32);
                for (int i = 0; i < 30; i++) {
                    int first = random.nextInt(flat.length);
                    double[] range = new double[random.nextInt(flat.length - first + 1)];
                    MemorySegment to = Arena.ofAuto().allocate(JAVA_DOUBLE, range.length);
                    wide.read(first, to);
                    assertThat(to.toArray(JAVA_DOUBLE))
                            .isEqualTo(Arrays.copyOfRange(flat, first, first + range.length));
                    int rows = random.nextInt(1, 12 - first / 6);
                    int cols = random.nextInt(1, 7 - first % 6);
                    MemorySegment block = Arena.ofAuto().allocate(JAVA_FLOAT, (long) rows * cols);
                    narrow.readBlock(first / 6, rows, first % 6, cols, block);
                    for (int at = 0; at < rows * cols; at++) {
                        assertThat(block.getAtIndex(JAVA_FLOAT, at))
                                .isEqualTo((float) flat[first + at / cols * 6 + at % cols]);
                    }
                }
                assertThatThrownBy(() -> wide.read(flat.length, Arena.ofAuto().allocate(JAVA_DOUBLE)))
                        .isInstanceOf(IndexOutOfBoundsException.class);
            });
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"cells-lzf.h5ad", "cells-category.h5ad", "cells-2.zarr.zip"})
    void theArraysOfASparseMatrixComeInTheTypesAskedFor(String name) throws IOException {
        double[][] read = new double[11][6];
        try (MatrixView view = view(name)) {
            SparseArrays matrix = (SparseArrays) view.matrix();
            long[] pointers = all(matrix.pointers(), Target.INT64).toArray(JAVA_LONG);
            int[] indices = all(matrix.indices(), Target.INT32).toArray(JAVA_INT);
            double[] values = all(matrix.values(), Target.FLOAT64).toArray(JAVA_DOUBLE);
            for (int line = 0; line + 1 < pointers.length; line++) {
                for (int at = (int) pointers[line]; at < pointers[line + 1]; at++) {
                    read[matrix.byRow() ? line : indices[at]][matrix.byRow() ? indices[at] : line] = values[at];
                }
            }
        }
        assertThat(read).isDeepEqualTo(A);
    }

    private static MemorySegment all(NumericArray array, Target target) {
        MemorySegment to = Arena.ofAuto().allocate(array.size() * target.type().bytes(), Long.BYTES);
        array.reader(target).read(0, to);
        return to;
    }

    @Test
    void anOffsetIsGivenOnlyWhereTheBytesAreTheValues() throws IOException {
        try (MatrixView plain = view("cells-nullable.h5ad");
                MatrixView packed = view("field-classic.nc");
                MatrixView chunked = view("bare-growing.h5")) {
            NumericArray values = plain.matrix().values();
            ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(SAMPLES.resolve("cells-nullable.h5ad")))
                    .order(values.type().order());
            assertThat(file.getFloat((int) values.offset().orElseThrow() + 4 * 64))
                    .isEqualTo((float) A[10][4]);
            assertThat(packed.matrix().values().offset()).isEmpty();
            assertThat(chunked.matrix().values().offset()).isEmpty();
        }
    }
}
