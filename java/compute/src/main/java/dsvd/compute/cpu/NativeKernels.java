package dsvd.compute.cpu;

import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import dsvd.kernels.Tier;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The kernels of {@code dense.c}, {@code sparse.c} and {@code gram.c}. Sizes alone decide what runs, so runs repeat. */
final class NativeKernels extends Kernels {
    /** With shorter vectors or more columns than these, OpenBLAS gains by packing. */
    private static final int LEAST_LENGTH = 128;

    private static final int MOST_COLUMNS = 128;

    /** The rows of a tile that stay in a core's cache between the two products: their most number and size. */
    private static final int MOST_GROUP = 24;

    private static final long GROUP_BYTES = 288 * ByteSize.KB;

    /** Lines of more than this in all are fetched so many entries ahead. */
    private static final long CACHED_BYTES = 512 * ByteSize.KB;

    private static final int DISTANCE = 128;

    private record Sparse(NativeFunction rows, NativeFunction shortRows, NativeFunction pack, NativeFunction unpack) {}

    private final NativeFunction inner;
    private final NativeFunction combine;
    private final NativeFunction normal;
    private final NativeFunction drain;
    private final NativeFunction add;
    private final NativeFunction round;
    private final NativeFunction gram;

    /** By the size of a line. */
    private final Map<Integer, Sparse> sparse = new HashMap<>();

    private final Tier tier;
    private final int cached;

    NativeKernels(Tier tier, Precision precision) {
        this(tier, precision, false);
    }

    @Override
    Kernels forCached() {
        return new NativeKernels(tier, precision, true);
    }

    private NativeKernels(Tier tier, Precision precision, boolean cached) {
        super(precision);
        this.tier = tier;
        this.cached = cached ? 1 : 0;
        int size = precision.bytes();
        inner = tier.function("inner", size);
        combine = tier.function("combine", size);
        normal = tier.function("normal", size);
        drain = tier.function("drain", size);
        add = tier.function("add", size);
        round = tier.function("round", size);
        gram = tier.function("gram", size);
        for (int line : new int[] {size, 16, 32, 64, Lines.MOST_BYTES}) {
            sparse.put(
                    line,
                    new Sparse(
                            tier.function("rows" + line, size),
                            tier.function("short_rows" + line, size),
                            tier.function("pack" + line, size),
                            tier.function("unpack" + line, size)));
        }
    }

    private static boolean suits(Panel a, int cols) {
        return a.rows() >= LEAST_LENGTH && cols <= MOST_COLUMNS;
    }

    @Override
    void addInner(Panel a, Panel b, Panel out) {
        if (suits(a, b.cols())) {
            call(inner, a, b, out);
        } else {
            super.addInner(a, b, out);
        }
    }

    @Override
    void addCombination(Panel a, Panel c, Panel out) {
        if (suits(a, c.cols())) {
            call(combine, a, c, out);
        } else {
            super.addCombination(a, c, out);
        }
    }

    private void call(NativeFunction product, Panel a, Panel b, Panel out) {
        product.call(
                a.rows(),
                a.cols(),
                b.cols(),
                a.address(),
                a.stride(),
                b.address(),
                b.stride(),
                out.address(),
                out.stride(),
                cached);
    }

    @Override
    void addNormal(Panel a, Panel x, Panel y, Panel z) {
        if (!suits(a, x.cols())) {
            super.addNormal(a, x, y, z);
            return;
        }
        // Register tiles have three rows. Many columns need many rows to repay a sweep of X and Z.
        long fitting = GROUP_BYTES / (a.rows() * precision.bytes());
        long group = Math.clamp(Math.max(fitting, 3L * x.cols() / 2) / 3 * 3, 6, MOST_GROUP);
        normal.call(
                a.cols(),
                a.rows(),
                x.cols(),
                group,
                a.address(),
                x.address(),
                x.stride(),
                y.address(),
                y.stride(),
                z.address(),
                z.stride(),
                cached);
    }

    @Override
    void drain(Panel from, Panel totals) {
        (totals.precision() == precision ? add : drain)
                .call(from.rows(), from.cols(), from.address(), from.stride(), totals.address(), totals.stride());
    }

    @Override
    void round(Panel totals, Panel to) {
        round.call(to.rows(), to.cols(), totals.address(), totals.stride(), to.address(), to.stride());
    }

    private Sparse of(Lines lines) {
        return Objects.requireNonNull(sparse.get(lines.bytes()));
    }

    @Override
    void pack(@Nullable Panel x, Lines lines, long first, long count) {
        long from = x == null ? 0 : x.rows(first, count).address();
        long at = lines.at(first);
        of(lines).pack.call(count, lines.cols(), from, stride(x), lines.x() + at, lines.z() + at, lines.step());
    }

    @Override
    void unpack(Lines lines, SecondLevel level, Panel z, long first, long count) {
        long slots = level.slots() == 0 ? 0 : level.slotAt(first);
        long to = z.rows(first, count).address();
        of(lines)
                .unpack
                .call(
                        count,
                        lines.cols(),
                        lines.z() + lines.at(first),
                        lines.step(),
                        level.totals(),
                        slots,
                        to,
                        z.stride());
    }

    @Override
    void multiply(CsrRows a, Lines lines, @Nullable Panel y, @Nullable SecondLevel level) {
        rows(a, lines, lines.x(), y, level, 0, -1);
    }

    @Override
    void addTransposed(CsrRows a, Panel y, Lines lines, SecondLevel level, long left, long right) {
        rows(a, lines, 0, y, level, left, left == 0 && right == lines.count() ? -1 : right);
    }

    private void rows(
            CsrRows a, Lines lines, long x, @Nullable Panel y, @Nullable SecondLevel level, long left, long right) {
        SecondLevel totals = level == null ? SecondLevel.NONE : level;
        (a.shortIndices() ? of(lines).shortRows : of(lines).rows)
                .call(
                        a.count(),
                        a.firstRow(),
                        a.starts(),
                        a.indices(),
                        a.values(),
                        a.tileEntries(),
                        lines.at(lines.count()) > CACHED_BYTES ? DISTANCE : 0,
                        lines.cols(),
                        x,
                        y == null ? 0 : y.address(),
                        stride(y),
                        level == null ? 0 : lines.z(),
                        lines.step(),
                        left,
                        right,
                        totals.totals(),
                        totals.stride(),
                        totals.slots());
    }

    private static long stride(@Nullable Panel panel) {
        return panel == null ? 0 : panel.stride();
    }

    @Override
    void addGram(CsrRows a, GramStrips.Part part) {
        if (!a.encoding().equals(Encoding.PLAIN)) {
            throw new IllegalArgumentException("the Gram sum takes plain tiles");
        }
        gram.call(
                a.count(),
                a.starts(),
                a.indices(),
                a.values(),
                part.strips().width(),
                part.places(),
                part.ends(),
                part.sorted(),
                part.strip(),
                part.recent(),
                part.sums());
    }
}
