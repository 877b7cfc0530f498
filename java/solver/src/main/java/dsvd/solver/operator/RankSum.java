package dsvd.solver.operator;

import dsvd.compute.Device;
import dsvd.solver.tall.Tall;
import org.jspecify.annotations.Nullable;

/** The whole operator: the sum of the ranks' sweeps, taken over as many columns at a time as the plan allows. */
public final class RankSum implements Operator {
    private final Device device;
    private final Sweep sweep;
    private final Exchange exchange;
    private final int passColumns;
    private boolean measured;

    public RankSum(Device device, Sweep sweep, Exchange exchange, int passColumns) {
        this.device = device;
        this.sweep = sweep;
        this.exchange = exchange;
        this.passColumns = passColumns;
    }

    /** A method that goes on after its answer was measured has found it wanting, so it gets full precision. */
    @Override
    public void normal(Tall x, Tall z) {
        device.allowReducedPrecision(!measured);
        apply(x, null, z);
        device.allowReducedPrecision(false);
    }

    @Override
    public void both(Tall x, Tall y, Tall z) {
        measured = true;
        apply(x, y, z);
    }

    @Override
    public void transposed(Tall y, Tall z) {
        apply(null, y, z);
    }

    @Override
    public long passesFor(int columns) {
        return (long) sweep.passes() * Math.ceilDiv(columns, passColumns);
    }

    private void apply(@Nullable Tall x, @Nullable Tall y, Tall z) {
        for (int first = 0; first < z.cols(); first += passColumns) {
            int count = Math.min(passColumns, z.cols() - first);
            Tall part = z.columns(first, count);
            sweep.apply(
                    x == null ? null : exchange.gather(x.columns(first, count)),
                    y == null ? null : y.columns(first, count),
                    exchange.term(part));
            exchange.sum(part);
        }
    }
}
