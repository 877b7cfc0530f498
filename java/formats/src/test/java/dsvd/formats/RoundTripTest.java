package dsvd.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

class RoundTripTest {
    @Property(seed = "1", tries = 300, shrinking = ShrinkingMode.OFF)
    void aMatrixComesBackFromEveryFormatHoweverItIsSaved(@ForAll MatrixFile format, @ForAll long seed)
            throws IOException {
        Random random = new Random(seed);
        double[][] a = matrix(random);
        try (Trial trial = new Trial()) {
            trial.transpose = random.nextBoolean();
            trial.shards = random.nextInt(1, 5);
            // The name says nothing, so the content must.
            double[][] read = trial.read(trial.file("matrix", saved(format, a, random)));
            assertThat(read).isDeepEqualTo(trial.transpose ? transposed(a) : a);
        }
    }

    @Property(seed = "2", tries = 800, shrinking = ShrinkingMode.OFF)
    void damageGivesAMatrixOrARefusalThatNamesTheFile(@ForAll MatrixFile format, @ForAll long seed) throws IOException {
        Random random = new Random(seed);
        byte[] bytes = saved(format, matrix(random), random);
        if (random.nextInt(3) == 0) {
            bytes = Arrays.copyOf(bytes, random.nextInt(bytes.length));
        } else {
            for (int count = random.nextInt(1, 4); count > 0; count--) {
                int at = random.nextInt(random.nextBoolean() ? bytes.length : Math.min(bytes.length, 160));
                bytes[at] =
                        (byte) (random.nextBoolean() ? random.nextInt(256) : "09-.e: \n%(".charAt(random.nextInt(10)));
            }
        }
        try (Trial trial = new Trial()) {
            Path file = trial.file("matrix", bytes);
            try {
                assertThat(trial.partition(file).rows()).isPositive();
            } catch (Failure failure) {
                assertThat(failure.exitCode()).isEqualTo(Failure.BAD_INPUT);
                assertThat(failure).hasMessageContaining(file.toString());
                try (var left = Files.list(file.getParent())) {
                    assertThat(left).containsExactly(file);
                }
            }
        }
    }

    private static double[][] matrix(Random random) {
        double[][] a = new double[random.nextInt(1, 20)][random.nextInt(1, 20)];
        double density = random.nextInt(4) / 3.0;
        for (double[] row : a) {
            Arrays.setAll(
                    row,
                    _ -> random.nextDouble() < density
                            ? random.nextGaussian() * Math.pow(10, random.nextInt(-30, 30))
                            : 0);
        }
        return a;
    }

    private static double[][] transposed(double[][] a) {
        double[][] turned = new double[a[0].length][];
        Arrays.setAll(
                turned, col -> Arrays.stream(a).mapToDouble(row -> row[col]).toArray());
        return turned;
    }

    private static byte[] saved(MatrixFile format, double[][] a, Random random) throws IOException {
        byte[] bytes = format.of(a, random);
        if (!format.isText()) {
            return bytes;
        }
        String text = new String(bytes, ISO_8859_1)
                .replace("\n", new String[] {"\n", "\r\n", "\r", " \n"}[random.nextInt(4)]);
        text = random.nextInt(4) == 0 ? text.stripTrailing() : text;
        bytes = switch (random.nextInt(8)) {
            case 0 -> text.getBytes(UTF_16);
            case 1 -> text.getBytes(UTF_16LE);
            case 2 -> ("\ufeff" + text).getBytes(UTF_8);
            default -> text.getBytes(UTF_8);
        };
        int compression = random.nextInt(8);
        return compression < 3 ? MatrixFile.packed(new String[] {"gz", "bzip2", "zstd"}[compression], bytes) : bytes;
    }
}
