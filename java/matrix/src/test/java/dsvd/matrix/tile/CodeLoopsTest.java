package dsvd.matrix.tile;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.kernels.Tier;
import dsvd.matrix.tile.Encoding.Centring;
import dsvd.matrix.tile.Encoding.Codes;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Every tier against Java's own conversions and the plain twin. */
class CodeLoopsTest {
    private static Tile tile(Precision precision, Encoding encoding, int rows, int cols) {
        TileShape shape = new TileShape(Storage.DENSE, precision, 0, rows, cols, (long) rows * cols, encoding);
        return new Tile(shape, Arena.ofAuto().allocate(shape.bytes(), 8));
    }

    private static double meaning(Codes type, int code) {
        return switch (type) {
            case INT8 -> (byte) code;
            case INT16 -> (short) code;
            case FLOAT16 -> Float.float16ToFloat((short) code);
            default -> code;
        };
    }

    @ParameterizedTest
    @EnumSource(names = {"UINT8", "INT8", "UINT16", "INT16", "FLOAT16"})
    void everyNumberIsWidenedExactlyAndNarrowedBack(Codes type) {
        int count = 1 << type.bits;
        for (Tier tier : Tier.available()) {
            for (Precision precision : Precision.values()) {
                Tile codes = tile(precision, new Encoding(type, Centring.NONE), 1, count);
                MemorySegment bytes = codes.values();
                for (int at = 0; at < bytes.byteSize(); at++) {
                    bytes.set(JAVA_BYTE, at, (byte) (count == 256 ? at : (at / 2) >> (8 * (at % 2))));
                }
                Tile plain = tile(precision, Encoding.PLAIN, 1, count);
                Tile again = tile(precision, codes.shape().encoding(), 1, count);
                CodeLoops loops = new CodeLoops(tier, precision);
                loops.widen(type, bytes, count, plain.values());
                loops.narrow(plain, again);
                MemorySegment values = plain.values();
                MemorySegment back = again.values();
                int size = type.bits / 8;
                assertThat(IntStream.range(0, count)
                                .filter(code -> Double.compare(precision.get(values, code), meaning(type, code)) != 0
                                        || (Double.isFinite(meaning(type, code))
                                                && back.asSlice((long) size * code, size)
                                                                .mismatch(bytes.asSlice((long) size * code, size))
                                                        >= 0)))
                        .as("%s in %s", tier, precision)
                        .isEmpty();
            }
        }
    }

    @Property(tries = 300, seed = "1")
    void everyTierWidensAnyPieceAsTheTwinDoes(
            @ForAll long seed, @ForAll Precision precision, @ForAll Centring centring) {
        SplittableRandom random = new SplittableRandom(seed);
        Codes type = Stream.of(Codes.values())
                .skip(random.nextInt(1, Codes.values().length))
                .findFirst()
                .orElseThrow();
        Encoding encoding = type == Codes.TWO_BITS ? Encoding.TWO_BITS : new Encoding(type, centring);
        Tile tile = tile(precision, encoding, random.nextInt(1, 6), random.nextInt(1, 90));
        for (long at = 0; at < tile.values().byteSize(); at++) {
            // No float16 is then infinite or NaN.
            tile.values().set(JAVA_BYTE, at, (byte) (random.nextInt() & (type == Codes.FLOAT16 ? 0xBF : 0xFF)));
        }
        for (long at = 0; at < tile.parameters().byteSize() / precision.bytes(); at++) {
            precision.set(tile.parameters(), at, random.nextGaussian());
        }
        int top = random.nextInt(tile.shape().rows());
        int left = random.nextInt(tile.shape().cols()) & -CodeLoops.COLUMN_STEP;
        int rows = random.nextInt(tile.shape().rows() - top) + 1;
        int cols = random.nextInt(tile.shape().cols() - left) + 1;
        MemorySegment wanted = tile(precision, Encoding.PLAIN, rows, cols).values();
        new CodeLoops(Tier.JAVA, precision).widen(tile, top, rows, left, cols, wanted);
        for (Tier tier : Tier.available()) {
            MemorySegment found = tile(precision, Encoding.PLAIN, rows, cols).values();
            new CodeLoops(tier, precision).widen(tile, top, rows, left, cols, found);
            assertThat(found.mismatch(wanted)).as("%s", tier).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "0, 255, UINT8",
        "0, 256, UINT16",
        "-128, 127, INT8",
        "-129, 1, INT16",
        "-1, 128, INT16",
        "1, 65535, UINT16",
        "1, 65536, REAL",
        "-32768, 32767, INT16",
        "-32769, 0, REAL",
        "-1, 32768, REAL",
        "1, 0.5, REAL",
        "1, NaN, REAL",
        "1, Infinity, REAL"
    })
    void theNarrowestTypeHoldsEveryValue(double early, double late, Encoding.Codes expected) {
        TileShape shape = new TileShape(Storage.DENSE, Precision.FLOAT32, 0, 3, 700, 2100);
        Tile tile = new Tile(shape, Arena.ofAuto().allocate(shape.bytes()));
        shape.precision().set(tile.values(), 1, early);
        shape.precision().set(tile.values(), 2099, late);
        assertThat(CodeLoops.narrowest(tile)).isEqualTo(expected);
    }
}
