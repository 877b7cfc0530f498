package dsvd.matrix.tile;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.kernels.Tier;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The loops of every native tier against their plain twins, on the heap and off it. */
class ValueLoopsTest {
    private static Tile dense(Precision precision, int rows, int cols, boolean onHeap) {
        TileShape shape = new TileShape(Storage.DENSE, precision, 0, rows, cols, (long) rows * cols);
        Tile tile = new Tile(
                shape,
                onHeap
                        ? MemorySegment.ofArray(new long[(int) shape.bytes() / 8])
                        : Arena.ofAuto().allocate(shape.bytes()));
        // Small integers, so that every order of summing gives the same bits.
        for (long at = 0; at < shape.entries(); at++) {
            precision.set(tile.values(), at, (double) (at * at % 23 - 9));
        }
        return tile;
    }

    private static List<Object> outcomes(ValueLoops loops, int rows, int cols, boolean onHeap) {
        Tile tile = dense(loops.precision(), rows, cols, onHeap);
        double[] some =
                IntStream.range(0, rows + cols).mapToDouble(i -> i % 5 - 2).toArray();
        double[] sums = some.clone();
        double[] squares = some.clone();
        loops.addMoments(tile, 0.5, some, sums, squares);
        List<Object> all = new ArrayList<>(List.of(
                Arrays.toString(loops.statistics(tile.values())), Arrays.toString(sums), Arrays.toString(squares)));
        Tile out = dense(loops.precision(), rows, cols, onHeap);
        for (int firstRow : new int[] {-1, 1}) {
            out.values().copyFrom(tile.values());
            loops.bound(out, some, DoubleStream.of(some).map(low -> low + 4).toArray(), firstRow);
            loops.standardise(out, 2, some, sums, firstRow);
            all.add(Arrays.toString(out.values().toArray(JAVA_INT_UNALIGNED)));
        }
        loops.transpose(dense(loops.precision(), rows + 3, cols, onHeap).values(), rows + 3, out);
        all.add(Arrays.toString(out.values().toArray(JAVA_INT_UNALIGNED)));
        for (boolean infinities : new boolean[] {false, true}) {
            double[] odd = {
                Double.NaN, Double.NEGATIVE_INFINITY, -Double.NaN, Double.POSITIVE_INFINITY, -Float.MAX_VALUE
            };
            LongStream.range(0, out.shape().entries())
                    .filter(at -> at % 3 == 0)
                    .forEach(at -> loops.precision().set(out.values(), at, odd[(int) (at % odd.length)]));
            all.add(loops.fillGaps(out.values(), 7, infinities)
                    + Arrays.toString(out.values().toArray(JAVA_INT_UNALIGNED)));
        }
        return all;
    }

    @ParameterizedTest
    @EnumSource
    void everyTierGivesWhatTheTwinDoes(Precision precision) {
        for (Tier tier : Tier.available()) {
            for (int[] size : new int[][] {{1, 1}, {3, 17}, {37, 16}, {5, 1031}}) {
                assertThat(outcomes(new ValueLoops(tier, precision), size[0], size[1], size[0] == 3))
                        .isEqualTo(outcomes(new ValueLoops(Tier.JAVA, precision), size[0], size[1], false));
            }
            Tile tile = dense(precision, 9, 130, true);
            for (double odd : new double[] {Double.NEGATIVE_INFINITY, Double.NaN}) {
                precision.set(tile.values(), Double.isNaN(odd) ? 3 : 1100, odd);
                assertThat(new ValueLoops(tier, precision).statistics(tile.values())[1])
                        .isEqualByComparingTo(Math.abs(odd));
            }
        }
    }

    @Property(tries = 300, seed = "1")
    void everyTierTellsWhetherColumnsRiseAndSumsThem(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Integer> columns = new ArrayList<>();
        int[] starts = new int[8];
        for (int row = 1; row < starts.length; row++) {
            random.ints(random.nextInt(3) * 9L, 0, 40).distinct().sorted().forEach(columns::add);
            starts[row] = columns.size();
        }
        if (!columns.isEmpty() && random.nextBoolean()) {
            columns.set(random.nextInt(columns.size()), random.nextInt(-3, 44));
        }
        boolean expected = IntStream.range(1, starts.length).allMatch(row -> {
            List<Integer> own = columns.subList(starts[row - 1], starts[row]);
            return own.equals(own.stream()
                    .filter(column -> column >= 0 && column < 40)
                    .distinct()
                    .sorted()
                    .toList());
        });
        TileShape shape = new TileShape(Storage.SPARSE, Precision.FLOAT32, 0, 7, 40, columns.size());
        Tile tile = new Tile(shape, Arena.ofAuto().allocate(shape.bytes(), 8));
        tile.offsets().copyFrom(MemorySegment.ofArray(starts));
        tile.indices()
                .copyFrom(MemorySegment.ofArray(
                        columns.stream().mapToInt(Integer::intValue).toArray()));
        for (Tier tier : Tier.available()) {
            assertThat(new ValueLoops(tier, Precision.FLOAT32).rising(tile)).isEqualTo(expected);
            if (expected) {
                assertMoments(new ValueLoops(tier, Precision.FLOAT32), tile, columns);
                assertBoundsAndGains(new ValueLoops(tier, Precision.FLOAT32), tile, columns, seed % 2 == 0);
            }
        }
    }

    /** Entry i has the value i. Parameter j has the bounds j − 5 and 2j, and the gain j; its mean does not apply. */
    private static void assertBoundsAndGains(ValueLoops loops, Tile tile, List<Integer> columns, boolean byRow) {
        double[] numbers = IntStream.range(0, 40).asDoubleStream().toArray();
        loops.bound(
                tile,
                DoubleStream.of(numbers).map(j -> j - 5).toArray(),
                DoubleStream.of(numbers).map(j -> 2 * j).toArray(),
                byRow ? 3 : -1);
        loops.standardise(tile, 0.5, numbers, numbers, byRow ? 3 : -1);
        for (int row = 0; row < tile.shape().rows(); row++) {
            for (int entry = (int) tile.rowStart(row); entry < tile.rowStart(row + 1); entry++) {
                int j = byRow ? row + 3 : columns.get(entry);
                assertThat(loops.precision().get(tile.values(), entry))
                        .isEqualTo((Math.clamp(entry, j - 5, 2 * j) - Math.max(0, j - 5)) * 0.5 * j);
            }
        }
    }

    /** Entry i has the value i, and the unit is 2. */
    private static void assertMoments(ValueLoops loops, Tile tile, List<Integer> columns) {
        double[][] truth = new double[4][40];
        for (int entry = 0; entry < columns.size(); entry++) {
            loops.precision().set(tile.values(), entry, entry);
            int column = columns.get(entry);
            int first = columns.indexOf(column);
            truth[0][column]++;
            truth[1][column] = 2.0 * first;
            truth[2][column] += 2.0 * (entry - first);
            truth[3][column] += 4.0 * (entry - first) * (entry - first);
        }
        double[][] found = new double[4][40];
        loops.addSparseMoments(tile, 2, found[0], found[1], found[2], found[3]);
        assertThat(found).isDeepEqualTo(truth);
    }
}
