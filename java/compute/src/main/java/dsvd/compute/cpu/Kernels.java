package dsvd.compute.cpu;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.Precision;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The innermost loops of one precision, on one thread, in plain Java and OpenBLAS. {@link NativeKernels} is tested against
 * them, and they run where it is missing. None checks its operands.
 *
 * <p>The dense ones serve the basis and tiles alike: a tile, being stored row by row, is the panel of its transpose.
 */
class Kernels {
    final Precision precision;
    private final int size;

    Kernels(Precision precision) {
        this.precision = precision;
        size = precision.bytes();
    }

    static Kernels of(Tier tier, Precision precision) {
        return tier.isNative() ? new NativeKernels(tier, precision) : new Kernels(precision);
    }

    /** The same kernels for a dense A that has just been written, and so need not be fetched. */
    Kernels forCached() {
        return this;
    }

    /** {@code Out += AᵀB}. */
    void addInner(Panel a, Panel b, Panel out) {
        OpenBlas.gemm(a, true, b, false, out, true);
    }

    /** {@code Out += A·C}. */
    void addCombination(Panel a, Panel c, Panel out) {
        OpenBlas.gemm(a, false, c, false, out, true);
    }

    /** {@code Y = AᵀX} and {@code Z += A·Y}, for an A without gaps, which comes from memory once. */
    void addNormal(Panel a, Panel x, Panel y, Panel z) {
        int group = Math.clamp((1 << 17) / Math.max(1, a.rows() * size), Math.max(4, 4 * x.cols()), 1 << 12);
        for (int first = 0; first < a.cols(); first += group) {
            int some = Math.min(group, a.cols() - first);
            OpenBlas.gemm(a.columns(first, some), true, x, false, y.rows(first, some), false);
            OpenBlas.gemm(a.columns(first, some), false, y.rows(first, some), false, z, true);
        }
    }

    /** Adds a panel to one of its shape, in the same precision or in float64, and zeroes it. */
    void drain(Panel from, Panel totals) {
        Precision wide = totals.precision();
        for (int col = 0; col < from.cols(); col++) {
            long source = from.columnAddress(col);
            long target = totals.columnAddress(col);
            for (long row = 0; row < from.rows(); row++, source += size, target += wide.bytes()) {
                Memory.set(wide, target, Memory.get(wide, target) + get(source));
                set(source, 0);
            }
        }
    }

    /** Rounds a float64 panel into one of its shape. */
    void round(Panel totals, Panel to) {
        for (int col = 0; col < to.cols(); col++) {
            for (long row = 0; row < to.rows(); row++) {
                set(to.columnAddress(col) + row * size, Memory.getDouble(totals.columnAddress(col) + 8 * row));
            }
        }
    }

    /** Starts {@code count} pairs of lines: those of X from the same rows of {@code x}, and those of Z as zeros. */
    void pack(@Nullable Panel x, Lines lines, long first, long count) {
        for (long row = first; row < first + count; row++) {
            for (int j = 0; j < lines.cols(); j++) {
                set(lines.x() + lines.at(row) + (long) j * size, x == null ? 0 : get(at(x, row, j)));
                set(lines.z() + lines.at(row) + (long) j * size, 0);
            }
        }
    }

    /** Adds lines of Z, and their second level if it has slots, to the same rows of {@code z}. */
    void unpack(Lines lines, SecondLevel level, Panel z, long first, long count) {
        for (long row = first; row < first + count; row++) {
            long slot = level.slots() == 0 ? 0 : Memory.getInt(level.slotAt(row));
            for (int j = 0; j < lines.cols(); j++) {
                double earlier = slot == 0 ? 0 : get(level.totals() + (slot - 1) * lines.bytes() + (long) j * size);
                add(at(z, row, j), get(lines.z() + lines.at(row) + (long) j * size) + earlier);
            }
        }
    }

    /** {@code Y = A·X} if there is a {@code y}, and {@code Z += Aᵀ(A·X)} if there is a {@code level}. */
    void multiply(CsrRows a, Lines lines, @Nullable Panel y, @Nullable SecondLevel level) {
        double[] product = new double[lines.cols()];
        for (int row = 0; row < a.count(); row++) {
            Arrays.fill(product, 0);
            for (int entry = a.start(row), end = a.start(row + 1); entry < end; entry++) {
                double value = get(a.values() + (long) entry * size);
                long line = lines.x() + lines.at(a.column(entry));
                for (int j = 0; j < product.length; j++) {
                    product[j] += value * get(line + (long) j * size);
                }
            }
            for (int j = 0; y != null && j < product.length; j++) {
                set(at(y, row, j), product[j]);
            }
            if (level != null) {
                scatter(a, row, product, lines, level, 0, lines.count());
            }
        }
    }

    /** {@code Z += Aᵀ·Y}, in the lines from {@code left} up to {@code right}. */
    void addTransposed(CsrRows a, Panel y, Lines lines, SecondLevel level, long left, long right) {
        double[] product = new double[lines.cols()];
        for (int row = 0; row < a.count(); row++) {
            for (int j = 0; j < product.length; j++) {
                product[j] = get(at(y, row, j));
            }
            scatter(a, row, product, lines, level, left, right);
        }
    }

    private void scatter(CsrRows a, int row, double[] product, Lines lines, SecondLevel level, long left, long right) {
        boolean drains = level.totals() != 0 && SecondLevel.samples(a.firstRow() + row);
        for (int entry = a.start(row), end = a.start(row + 1); entry < end; entry++) {
            int column = a.column(entry);
            if (column >= left && column < right) {
                double value = get(a.values() + (long) entry * size);
                long line = lines.z() + lines.at(column);
                for (int j = 0; j < product.length; j++) {
                    add(line + (long) j * size, value * product[j]);
                }
                if (drains) {
                    drain(lines, column, level);
                }
            }
        }
    }

    private void drain(Lines lines, long column, SecondLevel level) {
        long total = level.totals() + column * size;
        if (level.slots() != 0) {
            int slot = Memory.getInt(level.slotAt(column));
            if (slot == 0) {
                slot = Memory.getInt(level.slots()) + 1;
                Memory.setInt(level.slots(), slot);
                Memory.setInt(level.slotAt(column), slot);
                Memory.zero(level.totals() + (slot - 1L) * lines.bytes(), lines.bytes());
            }
            total = level.totals() + (slot - 1L) * lines.bytes();
        }
        for (long j = 0, line = lines.z() + lines.at(column); j < lines.cols(); j++) {
            add(total + j * size * (level.slots() != 0 ? 1 : level.stride()), get(line + j * size));
            set(line + j * size, 0);
        }
    }

    /** Adds {@code AᵀA} and the sums of A's columns to a part's. A has no more rows and entries than its block. */
    void addGram(CsrRows a, GramStrips.Part part) {
        for (int row = 0; row < a.count(); row++) {
            for (int one = a.start(row), end = a.start(row + 1); one < end; one++) {
                int place = Memory.getInt(part.places() + 4L * a.column(one));
                double value = get(a.values() + (long) one * size);
                Memory.setDouble(part.sums() + 8L * place, Memory.getDouble(part.sums() + 8L * place) + value);
                for (int other = one; other < end; other++) {
                    long cell = part.strips().cell(place, Memory.getInt(part.places() + 4L * a.column(other)));
                    add(part.recent() + cell * size, value * get(a.values() + (long) other * size));
                }
            }
        }
    }

    private long at(Panel panel, long row, int col) {
        return panel.columnAddress(col) + row * size;
    }

    private double get(long address) {
        return Memory.get(precision, address);
    }

    private void set(long address, double value) {
        Memory.set(precision, address, value);
    }

    private void add(long address, double value) {
        set(address, get(address) + value);
    }
}
