package dsvd.matrix.preprocess;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.kernels.Tier;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** The loop of every native tier against the formulas, entry by entry. */
class CountStepsTest {
    private static final List<Tier> NATIVE =
            Tier.available().stream().filter(Tier::isNative).toList();

    /** Zeros are left out. */
    private static Tile sparse(Precision precision, double[]... rows) {
        long entries = Stream.of(rows)
                .flatMapToDouble(DoubleStream::of)
                .filter(x -> x != 0)
                .count();
        TileShape shape = new TileShape(Storage.SPARSE, precision, 5, rows.length, rows[0].length, entries);
        Tile tile = new Tile(shape, Arena.ofAuto().allocate(shape.bytes(), 8));
        for (int row = 0, entry = 0; row < rows.length; row++) {
            for (int column = 0; column < shape.cols(); column++) {
                if (rows[row][column] != 0) {
                    tile.indices().setAtIndex(JAVA_INT, entry, column);
                    precision.set(tile.values(), entry++, rows[row][column]);
                }
            }
            tile.offsets().setAtIndex(JAVA_INT, row + 1L, entry);
        }
        return tile;
    }

    @Property(tries = 200, seed = "1")
    void masksTotalsAndLogarithmsAreThoseOfTheFormulas(@ForAll long seed, @ForAll Precision precision) {
        SplittableRandom random = new SplittableRandom(seed);
        int width = random.nextBoolean() ? 1 + random.nextInt(20) : 1500;
        double[][] a = Stream.generate(() -> random.nextInt(4) == 0
                        ? new double[width]
                        : random.ints(width, -3, 40)
                                .mapToDouble(x -> Math.max(0, x))
                                .toArray())
                .limit(7)
                .toArray(double[][]::new);
        BitSet rows = Masks.where(12, _ -> random.nextInt(4) > 0);
        BitSet counted = random.nextBoolean() ? null : Masks.where(width, _ -> random.nextInt(5) > 0);
        CountSteps steps = new CountSteps(true, random.nextBoolean() ? 0 : 1e4, counted, random.nextBoolean());
        int[] kept = IntStream.range(0, width)
                .filter(column -> (counted == null || counted.get(column)) && random.nextInt(8) > 0)
                .toArray();
        int[] places = IntStream.range(0, width).map(steps::leftOut).toArray();
        IntStream.range(0, kept.length).forEach(place -> places[kept[place]] = place);
        for (Tier tier : NATIVE) {
            Tile to = sparse(precision, a);
            to.body().fill((byte) -1);
            long entries = steps.apply(tier, sparse(precision, a), rows, places, to);
            int entry = 0;
            int written = 0;
            for (int row = rows.nextSetBit(5); row >= 0; row = rows.nextSetBit(row + 1)) {
                double[] line = a[row - 5];
                double sum = IntStream.range(0, width)
                        .filter(column -> counted == null || counted.get(column))
                        .mapToDouble(column -> line[column])
                        .sum();
                assertThat(to.rowStart(written++)).isEqualTo(entry);
                for (int column : IntStream.of(kept).filter(at -> line[at] != 0).toArray()) {
                    double scaled = steps.total() == 0 ? line[column] : line[column] / sum * steps.total();
                    double truth = steps.logarithm() ? StrictMath.log1p(scaled) : scaled;
                    assertThat(to.indices().getAtIndex(JAVA_INT, entry)).isEqualTo(places[column]);
                    assertThat(Math.abs(precision.get(to.values(), entry++) - truth))
                            .isLessThanOrEqualTo(4 * precision.epsilon() * truth);
                }
            }
            assertThat(entries).isEqualTo(entry).isEqualTo(to.rowStart(written));
        }
    }

    @Test
    void theLogarithmIsRightToTwoUnitsInTheLastPlace() {
        SplittableRandom random = new SplittableRandom(1);
        double[] values = Stream.of(
                        random.doubles(30_000, -740, 700).map(Math::exp),
                        random.doubles(30_000, 1e-9, 4),
                        DoubleStream.of(Double.MIN_VALUE, 0x1p-53, 0x1p-52, Math.sqrt(2) - 1, 1, 3, 0x1p53, 1e308))
                .flatMapToDouble(some -> some)
                .toArray();
        for (Tier tier : NATIVE) {
            Tile to = sparse(Precision.FLOAT64, values);
            int[] places = IntStream.range(0, values.length).toArray();
            long entries = new CountSteps(true, 0, null, true)
                    .apply(tier, sparse(Precision.FLOAT64, values), null, places, to);
            assertThat(entries).isEqualTo(values.length);
            for (int at = 0; at < values.length; at++) {
                double truth = StrictMath.log1p(values[at]);
                assertThat(Precision.FLOAT64.get(to.values(), at)).isCloseTo(truth, within(2 * Math.ulp(truth)));
            }
        }
    }

    @Test
    void whatIsNoCountIsLeftToTheStagesUnlessOnlyMasksApply() {
        for (Tier tier : NATIVE) {
            for (double odd : new double[] {-0.5, Double.NaN, Double.MAX_VALUE, Double.MIN_VALUE}) {
                double[] row = {odd, 0, odd};
                Tile from = sparse(Precision.FLOAT64, row);
                Tile to = sparse(Precision.FLOAT64, row);
                int[] places = {-1, 0, -1};
                assertThat(new CountSteps(true, 1, null, false).apply(tier, from, null, places, to))
                        .isNegative();
                assertThat(CountSteps.NONE.apply(tier, from, null, new int[] {0, 1, -1}, to))
                        .isOne();
            }
        }
    }
}
