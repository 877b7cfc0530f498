package dsvd.formats;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Cut, flipped and repeated bytes give a matrix or a refusal, in the least memory: never another exception or a hang. */
class TextMutationTest {
    private static final int TRIES = Integer.getInteger("dsvd.mutations", 25);
    private static final Duration HANG = Duration.ofSeconds(60);
    private static final double[][] MATRIX = {{1.5, 0, -1}, {0, 4.5, 0.5}, {-2, 1, 0}};
    private static final String TELLING = "019-+.eD,;:\"#%![ \t\n\r";
    private static final String CSV =
            "Title\n,x,x,y\n,1,2,1\n\"p\nq\",1.5,\"2,100.5\",-1\n# c\nr,3.5,1D0,0.5\ns,2.5,1.5,0.5\n";

    @TestFactory
    Stream<DynamicTest> everyParser() throws IOException {
        Map<String, byte[]> samples = new LinkedHashMap<>();
        for (MatrixFile format : MatrixFile.values()) {
            if (format.isText()) {
                samples.put(format.name(), format.of(MATRIX, new Random(1)));
            }
        }
        for (String compression : new String[] {"gz", "bzip2", "zstd"}) {
            samples.put(compression, MatrixFile.packed(compression, CSV.getBytes(UTF_8)));
        }
        samples.put("zip", Zips.of("README", "Hello", "a.csv", CSV));
        samples.put("utf16", CSV.getBytes(UTF_16));
        String[] texts = {
            "csv", CSV,
            "lists", "n,k,v\np,1,\"[1.5, 2, 3]\"\nq,2,\"[4.5 5\n 6]\"\n",
            "triplets", "user;item;rating\nZoë;7;1,5\n\"a b\";007;2\nzoë;7;3\n",
            "gct", "#1.3\n2\t2\t1\t1\nid\ts\ta\tb\nd\tna\t1\t2\np\tG\t1.5\t2\nq\tH\t3\t4\n",
            "geo",
                    "!Series_title\t\"A\"\n!series_matrix_table_begin\n\"ID_REF\"\t\"a\"\n7\t1.5\n!series_matrix_table_end\n",
            "word2vec", "3 2\n\" 1.5 2\n# 3 4\nof 5 6\n",
            "parts/b.csv", "y,n,x\n1,r,2.5\n",
            "tenx/matrix.mtx", "%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 5\n2 2 7\n",
            "tenx/features.tsv", "g1\tA\tGene Expression\ng2\tB\tGene Expression\n",
            "tenx/barcodes.tsv", "c1\nc2\n",
            "delta/_delta_log/00000000000000000000.json",
                    "{\"add\":{\"path\":\"a%2Ecsv\"}}\n{\"remove\":{\"path\":\"b\"}}\n",
        };
        for (int at = 0; at < texts.length; at += 2) {
            samples.put(texts[at], texts[at + 1].getBytes(UTF_8));
        }
        return samples.keySet().stream().map(name -> dynamicTest(name, () -> mutate(samples, name)));
    }

    private static void mutate(Map<String, byte[]> samples, String name) {
        try (Trial trial = new Trial()) {
            samples.forEach(trial::file);
            trial.file("parts/a.csv", "n,x,y\np,1.5,2\nq,3,4.5\n");
            trial.file("delta/a.csv", "1,2\n");
            trial.memory = 160 * ByteSize.MB;
            trial.layout = name.equals("triplets") ? Arrangement.TRIPLETS : null;
            Path input = trial.path(name.replaceFirst("/.*", ""));
            assertThat(trial.partition(input).nnz()).isPositive();
            Random random = new Random(name.hashCode());
            for (int count = 0; count < TRIES; count++) {
                byte[] bytes = mutated(samples.get(name), random);
                trial.file(name, bytes);
                assertTimeoutPreemptively(HANG, () -> check(trial, input, bytes));
            }
        }
    }

    private static void check(Trial trial, Path input, byte[] bytes) {
        try {
            assertThat(trial.partition(input).rows()).isPositive();
        } catch (Failure failure) {
            assertThat(failure.exitCode()).as(failure.getMessage()).isIn(Failure.BAD_INPUT, Failure.NO_RESOURCES);
        } catch (RuntimeException e) {
            throw new AssertionError(HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 400)), e);
        }
    }

    private static byte[] mutated(byte[] whole, Random random) {
        int from = random.nextInt(whole.length);
        int to = Math.min(whole.length, from + 1 + random.nextInt(random.nextBoolean() ? 3 : 30));
        byte[] bytes =
                switch (random.nextInt(5)) {
                    case 0 -> Arrays.copyOf(whole, from);
                    case 1 -> repeated(whole, from, to, 0);
                    case 2 -> repeated(whole, from, to, random.nextInt(4) == 0 ? 20_000 : random.nextInt(2, 6));
                    default -> whole.clone();
                };
        for (int flips = bytes.length == whole.length ? random.nextInt(1, 4) : 0; flips > 0; flips--) {
            int at = random.nextInt(bytes.length);
            bytes[at] = (byte)
                    (random.nextBoolean()
                            ? bytes[at] ^ (1 << random.nextInt(8))
                            : TELLING.charAt(random.nextInt(TELLING.length())));
        }
        return bytes;
    }

    private static byte[] repeated(byte[] whole, int from, int to, int times) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write(whole, 0, from);
        for (int time = 0; time < times; time++) {
            bytes.write(whole, from, to - from);
        }
        bytes.write(whole, to, whole.length - to);
        return bytes.toByteArray();
    }
}
