package dsvd.solver.testing;

import dsvd.compute.Communicator;
import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.concurrent.Phaser;
import java.util.function.LongBinaryOperator;

/** Ranks as threads of one JVM, so that a test can try many splits quickly. Calls that differ between ranks fail. */
public final class ThreadRanks {
    private final Phaser barrier;
    private final double[][] offers;
    private final String[] calls;

    public ThreadRanks(int size) {
        this.barrier = new Phaser(size);
        this.offers = new double[size][];
        this.calls = new String[size];
    }

    public Communicator communicator(int rank, Device device) {
        return new Rank(rank, device);
    }

    private final class Rank implements Communicator {
        private final int rank;
        private final Device device;

        Rank(int rank, Device device) {
            this.rank = rank;
            this.device = device;
        }

        @Override
        public int rank() {
            return rank;
        }

        @Override
        public int size() {
            return offers.length;
        }

        @Override
        public void allReduce(long[] values, Reduction reduction) {
            double[][] all = meet("integer " + reduction, words(MemorySegment.ofArray(values)));
            LongBinaryOperator combine =
                    reduction == Reduction.SUM ? Long::sum : reduction == Reduction.MAX ? Math::max : Math::min;
            Arrays.setAll(
                    values,
                    i -> Arrays.stream(all)
                            .mapToLong(offer -> Double.doubleToRawLongBits(offer[i]))
                            .reduce(combine)
                            .orElseThrow());
        }

        private static double[] words(MemorySegment bytes) {
            double[] words = new double[(int) Math.ceilDiv(bytes.byteSize(), 8)];
            MemorySegment.ofArray(words).copyFrom(bytes);
            return words;
        }

        @Override
        public void allReduce(double[] values, Reduction reduction) {
            System.arraycopy(combined(meet("" + reduction, values.clone()), reduction), 0, values, 0, values.length);
        }

        @Override
        public void reduce(Panel panel, int root) {
            double[] sum = combined(meet("reduce to " + root, download(panel)), Reduction.SUM);
            if (rank != root) {
                Arrays.fill(sum, Double.NaN);
            }
            upload(sum, 0, panel);
        }

        @Override
        public void broadcast(Panel panel, int root) {
            upload(meet("panel from " + root, download(panel))[root], 0, panel);
        }

        @Override
        public void broadcast(MemorySegment bytes, int root) {
            bytes.copyFrom(MemorySegment.ofArray(meet("bytes from " + root, words(bytes))[root])
                    .asSlice(0, bytes.byteSize()));
        }

        @Override
        public void reduceScatter(Panel all, Panel mine) {
            upload(combined(meet("reduceScatter", download(all)), Reduction.SUM), rank * (int) mine.elements(), mine);
        }

        @Override
        public void allGather(Panel mine, Panel all) {
            upload(
                    Arrays.stream(meet("allGather", download(mine)))
                            .flatMapToDouble(Arrays::stream)
                            .toArray(),
                    0,
                    all);
        }

        @Override
        public void abort(int exitCode) {
            barrier.forceTermination();
        }

        @Override
        public void close() {}

        private double[][] meet(String call, double[] offer) {
            offers[rank] = offer;
            calls[rank] = call + " of " + offer.length;
            await();
            double[][] all = offers.clone();
            if (Arrays.stream(calls).distinct().count() > 1) {
                throw new AssertionError("the ranks differ: " + Arrays.toString(calls));
            }
            await();
            return all;
        }

        private void await() {
            if (barrier.arriveAndAwaitAdvance() < 0) {
                throw Failure.transientFault("another rank has failed");
            }
        }

        private static double[] combined(double[][] all, Reduction reduction) {
            double[] result = all[0].clone();
            for (int rank = 1; rank < all.length; rank++) {
                for (int i = 0; i < result.length; i++) {
                    result[i] = reduction == Reduction.SUM
                            ? result[i] + all[rank][i]
                            : reduction == Reduction.MAX
                                    ? Math.max(result[i], all[rank][i])
                                    : Math.min(result[i], all[rank][i]);
                }
            }
            return result;
        }

        private double[] download(Panel panel) {
            if (!panel.contiguous()) {
                throw new AssertionError("a collective was given a panel with gaps");
            }
            try (Arena arena = Arena.ofConfined()) {
                Precision precision = panel.precision();
                MemorySegment host = arena.allocate(panel.bytes(), 64);
                device.copy(panel, Panel.of(host, precision, panel.rows(), panel.cols()));
                double[] values = new double[(int) panel.elements()];
                Arrays.setAll(values, i -> precision.get(host, i));
                return values;
            }
        }

        private void upload(double[] values, int first, Panel panel) {
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment host = arena.allocate(panel.bytes(), 64);
                for (int i = 0; i < panel.elements(); i++) {
                    panel.precision().set(host, i, values[first + i]);
                }
                device.copy(Panel.of(host, panel.precision(), panel.rows(), panel.cols()), panel);
            }
        }
    }
}
