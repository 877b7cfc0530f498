package dsvd.solver.operator;

import dsvd.compute.Batch;
import dsvd.compute.Collectives;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.matrix.tile.TileShape;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.stream.BatchSpec;
import dsvd.solver.transform.RunningFit;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The one pass that forms AᵀA whole. It can stop halfway, and resume with other ranks and batches. */
public final class GramPass {
    /** The moments in the pass at which all ranks pause together, however many batches each has. */
    private static final int PAUSES = 256;

    /**
     * The sum over a part of the rows.
     *
     * @param done the first and the end row of each run of rows that it covers
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Partial(HostMatrix sum, double[] done) {}

    private final GramSum sum;
    private final Device device;
    private final CollinearSweep sweep;
    private final List<BatchSpec> groups;
    private final Collectives collectives;
    private final RowDistribution rows;
    private final @Nullable RunningFit fit;
    private double[] earlier = {};
    private long endRow;
    private int batchesDone;
    private int pausesMade;

    GramPass(
            GramSum sum,
            Device device,
            Collectives collectives,
            CollinearSweep sweep,
            List<BatchSpec> groups,
            RowDistribution rows,
            @Nullable RunningFit fit) {
        this.fit = fit;
        this.sum = sum;
        this.device = device;
        this.sweep = sweep;
        this.groups = groups;
        this.collectives = collectives;
        this.rows = rows;
        this.endRow = rows.first();
    }

    /**
     * The lower triangle of AᵀA, on every rank; empty where it stays in a {@link LeanGram}.
     *
     * @param pause called on all ranks at once, with the means to get the sum so far
     */
    public HostMatrix run(@Nullable Partial from, Consumer<Supplier<Partial>> pause) {
        if (from != null) {
            earlier = from.done();
            if (collectives.isRoot()) {
                sum.startFrom(from.sum());
            }
        }
        int[] order = IntStream.range(0, groups.size())
                .filter(group -> groups.get(group).shapes().stream().anyMatch(this::isLeft))
                .toArray();
        int pauses = Math.min(PAUSES, (int) collectives.max((long) order.length));
        if (order.length == 0) {
            pauseUpTo(pauses, pause);
        }
        device.allowReducedPrecision(true);
        sweep.batches().run(order, (batch, _) -> {
            addWhatIsLeft(batch);
            endRow = batch.firstRow() + batch.rows();
            pauseUpTo((int) (++batchesDone * (long) pauses / order.length), pause);
        });
        device.allowReducedPrecision(false);

        HostMatrix total = partial().sum();
        if (fit != null) {
            sum.correct(total, fit.settle());
        }
        Centring centring = sweep.centring();
        if (centring != null) {
            centring.complete(total);
        }
        return total;
    }

    private void addWhatIsLeft(Batch batch) {
        List<Batch.Placed> left =
                batch.tiles().stream().filter(tile -> isLeft(tile.shape())).toList();
        if (fit != null) {
            left.forEach(tile -> fit.add(tile.shape()));
        }
        if (left.size() == batch.tiles().size()) {
            sum.add(batch);
        } else {
            left.forEach(tile -> sum.add(new Batch(List.of(tile))));
        }
    }

    private void pauseUpTo(int count, Consumer<Supplier<Partial>> pause) {
        for (; pausesMade < count; pausesMade++) {
            pause.accept(this::partial);
        }
    }

    private boolean isLeft(TileShape tile) {
        for (int run = 0; run < earlier.length; run += 2) {
            if (tile.firstRow() >= earlier[run] && tile.firstRow() < earlier[run + 1]) {
                return false;
            }
        }
        return true;
    }

    private Partial partial() {
        double[] runs = new double[2 * collectives.size()];
        runs[2 * collectives.rank()] = (double) rows.first();
        runs[2 * collectives.rank() + 1] = (double) endRow;
        double[] done = Arrays.copyOf(collectives.sum(runs), runs.length + earlier.length);
        System.arraycopy(earlier, 0, done, runs.length, earlier.length);
        HostMatrix total = sum.value();
        if (total.rows() > 0) {
            collectives.sum(total.values());
        }
        return new Partial(total, done);
    }
}
