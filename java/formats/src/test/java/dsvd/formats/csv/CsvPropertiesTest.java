package dsvd.formats.csv;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.Damage;
import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.Trial;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

class CsvPropertiesTest {
    private static final List<String> AWKWARD = List.of("a", "b c", "d,e", "f;g", "h\"i", "j\nk", "l\tm", "é|ß", "n\\");

    /** A random table, and one random way to save it. */
    private static final class Saved {
        final double[][] a;
        final List<String> rowLabels = new ArrayList<>();
        final List<String> columnLabels = new ArrayList<>();
        final byte[] bytes;
        private final String separator;
        private final boolean quoteAll;

        Saved(Random random, int rows) {
            a = new double[rows][random.nextInt(2, 8)];
            separator = List.of(",", ";", "\t", "|", " ", ", ").get(random.nextInt(6));
            quoteAll = random.nextInt(4) == 0;
            char point = !separator.startsWith(",") && random.nextInt(3) == 0 ? ',' : '.';
            boolean labelled = random.nextBoolean();
            StringBuilder text = new StringBuilder();
            if (random.nextBoolean()) {
                IntStream.range(0, a[0].length).forEach(col -> columnLabels.add(label(random, col)));
                List<String> header = new ArrayList<>(columnLabels);
                if (labelled && random.nextBoolean()) {
                    header.addFirst(random.nextBoolean() ? "name" : "");
                }
                text.append(random.nextInt(4) == 0 ? "Measurements\n\n" : "").append(line(header));
            }
            for (int row = 0; row < rows; row++) {
                Arrays.setAll(a[row], _ -> random.nextGaussian() * Math.pow(10, random.nextInt(-9, 9)));
                List<String> cells = new ArrayList<>();
                if (labelled) {
                    rowLabels.add(label(random, row));
                    cells.add(rowLabels.getLast());
                }
                Arrays.stream(a[row])
                        .forEach(value -> cells.add(String.valueOf(value).replace('.', point)));
                text.append(line(cells)).append(random.nextInt(20) == 0 ? "\n" : "");
            }
            String ended =
                    text.toString().replace("\n", List.of("\n", "\r\n", "\r").get(random.nextInt(3)));
            bytes = random.nextInt(5) == 0 ? ended.getBytes(UTF_16) : ended.getBytes(UTF_8);
        }

        private static String label(Random random, int index) {
            return "x" + index + AWKWARD.get(random.nextInt(AWKWARD.size()));
        }

        private String line(List<String> cells) {
            return cells.stream().map(this::quoted).collect(Collectors.joining(separator, "", "\n"));
        }

        private String quoted(String cell) {
            boolean plain = !quoteAll
                    && !cell.isEmpty()
                    && cell.chars().noneMatch(c -> ("\"\n\t" + separator.charAt(0)).indexOf(c) >= 0);
            return plain ? cell : '"' + cell.replace("\"", "\"\"") + '"';
        }
    }

    private static void checkRoundTrip(Saved saved) {
        try (Trial trial = new Trial()) {
            String start = new String(saved.bytes, 0, Math.min(600, saved.bytes.length), UTF_8);
            double[][] read;
            try {
                read = trial.read(trial.file("table", saved.bytes));
            } catch (RuntimeException e) {
                throw new AssertionError(start, e);
            }
            assertThat(Arrays.deepEquals(read, saved.a)).as(start).isTrue();
            assertThat(trial.rowLabels()).as(start).isEqualTo(saved.rowLabels);
            assertThat(trial.columnLabels()).as(start).isEqualTo(saved.columnLabels);
        }
    }

    @Property(seed = "1", tries = 150, shrinking = ShrinkingMode.OFF)
    void aTableComesBackHoweverItIsSaved(@ForAll long seed) {
        Random random = new Random(seed);
        checkRoundTrip(new Saved(random, random.nextInt(2, 30)));
    }

    @Property(seed = "2", tries = 5, shrinking = ShrinkingMode.OFF)
    void quotedLineEndsSurviveBeingSplitBetweenThreads(@ForAll long seed) {
        checkRoundTrip(new Saved(new Random(seed), 8000));
    }

    @Property(seed = "3", tries = 12, shrinking = ShrinkingMode.OFF)
    void shuffledTripletsComeBackUnderTheirIds(@ForAll long seed) {
        Random random = new Random(seed);
        String prefix = random.nextBoolean() ? "" : "user ";
        double[][] a = new double[random.nextInt(1, 2000)][random.nextInt(1, 6)];
        List<String> lines = new ArrayList<>();
        for (int row = 0; row < a.length; row++) {
            for (int col = 0; col < a[row].length; col++) {
                a[row][col] = random.nextGaussian();
                lines.add(prefix + row * 1_000_000_007L + "," + 3 * col + "," + a[row][col]);
            }
        }
        Collections.shuffle(lines, random);
        try (Trial trial = new Trial()) {
            trial.layout = Arrangement.TRIPLETS;
            double[][] read = trial.read(trial.file("list", String.join("\n", lines)));
            double[][] placed = new double[a.length][];
            List<String> ids = trial.rowLabels();
            for (int row = 0; row < read.length; row++) {
                placed[(int) (Long.parseLong(ids.get(row).substring(prefix.length())) / 1_000_000_007L)] = read[row];
            }
            assertThat(Arrays.deepEquals(placed, a)).isTrue();
        }
    }

    @Property(seed = "4", tries = 300, shrinking = ShrinkingMode.OFF)
    void damageGivesAMatrixOrARefusal(@ForAll long seed, @ForAll Arrangement layout) {
        Random random = new Random(seed);
        try (Trial trial = new Trial()) {
            trial.layout = layout == Arrangement.TABLE ? null : layout;
            Damage.check(trial, new Saved(random, random.nextInt(1, 5)).bytes, random);
        }
    }
}
