package dsvd.compute.mpi;

import dsvd.compute.Communicator;
import dsvd.compute.Communicator.Reduction;
import dsvd.compute.Launch;
import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.LongToDoubleFunction;

/** A rank that tests/mpi starts under the real launchers, to check the collectives bit for bit. */
public final class CollectiveChecks {
    private CollectiveChecks() {}

    /** With a timeout and a longer time, in seconds, it checks instead that the ranks wait for one that works. */
    public static void main(String[] arguments) {
        Launch launch = Launch.of(System.getenv());
        if (arguments.length > 0) {
            try (Communicator ranks = new MpiCommunicator(launch, Duration.ofSeconds(Long.parseLong(arguments[0])))) {
                double sum = sumAfterWork(ranks, Duration.ofSeconds(Long.parseLong(arguments[1])));
                expect("sum after work", 0, sum, ranks.size());
                System.out.println("rank " + ranks.rank() + " passed");
            }
            return;
        }
        try (Communicator ranks = new MpiCommunicator(launch, Duration.ofSeconds(60), 4096)) {
            for (int count : new int[] {0, 1, 7, 341, 1024, 5003}) {
                checkNumbers(ranks, count);
                for (Precision precision : Precision.values()) {
                    checkPanels(ranks, precision, count);
                }
            }
            System.out.println("rank " + ranks.rank() + " of " + ranks.size() + " passed");
        }
    }

    /** Counts the ranks, once rank 0 has kept a core busy for so long. */
    public static double sumAfterWork(Communicator ranks, Duration work) {
        long start = System.nanoTime();
        while (ranks.rank() == 0 && System.nanoTime() - start < work.toNanos()) {
            Thread.onSpinWait();
        }
        double[] one = {1};
        ranks.allReduce(one, Reduction.SUM);
        return one[0];
    }

    /** Terms whose sum depends on their order. */
    private static double term(int rank, long index) {
        return Math.sin(1 + 3.0 * index + rank) * Math.pow(10, rank % 3);
    }

    private static double sum(int size, long index, Precision precision) {
        double sum = 0;
        for (int rank = 0; rank < size; rank++) {
            sum = precision.round(sum + precision.round(term(rank, index)));
        }
        return sum;
    }

    private static void checkPanels(Communicator ranks, Precision precision, int count) {
        int size = ranks.size();
        int last = size - 1;
        Panel panel = terms(ranks, precision, count);
        ranks.reduce(panel, last);
        if (ranks.rank() == last) {
            expect("reduce", panel, i -> sum(size, i, precision));
        }

        panel = terms(ranks, precision, count);
        ranks.broadcast(panel, last);
        expect("broadcast", panel, i -> term(last, i));

        panel = terms(ranks, precision, count);
        ranks.sendToRoot(panel, last);
        expect("sendToRoot", panel, i -> term(ranks.rank() == 0 ? last : ranks.rank(), i));

        Panel all = terms(ranks, precision, count * size);
        ranks.reduceScatter(all, panel);
        expect("reduceScatter", panel, i -> sum(size, (long) ranks.rank() * count + i, precision));
        ranks.allGather(panel, all);
        expect("allGather", all, i -> sum(size, i, precision));
    }

    private static void checkNumbers(Communicator ranks, int count) {
        double[] sums = new double[count];
        Arrays.setAll(sums, i -> term(ranks.rank(), i));
        double[] largest = sums.clone();
        double[] copied = sums.clone();
        ranks.allReduce(sums, Reduction.SUM);
        ranks.allReduce(largest, Reduction.MAX);
        ranks.broadcast(MemorySegment.ofArray(copied), 1);
        checkIntegersAndBytes(ranks, count);
        for (int i = 0; i < count; i++) {
            double most = Double.NEGATIVE_INFINITY;
            for (int rank = 0; rank < ranks.size(); rank++) {
                most = Math.max(most, term(rank, i));
            }
            expect("sum", i, sums[i], sum(ranks.size(), i, Precision.FLOAT64));
            expect("maximum", i, largest[i], most);
            expect("copy", i, copied[i], term(1, i));
        }
    }

    /** Integers past 2^53, which a float64 would round, and a number of bytes that fills no whole word. */
    private static void checkIntegersAndBytes(Communicator ranks, int count) {
        long base = (1L << 56) + 1;
        int size = ranks.size();
        for (Reduction reduction : Reduction.values()) {
            long[] values = new long[count];
            Arrays.setAll(values, i -> base + i - ranks.rank());
            ranks.allReduce(values, reduction);
            for (int i = 0; i < count; i++) {
                long truth =
                        switch (reduction) {
                            case SUM -> size * (base + i) - size * (size - 1L) / 2;
                            case MAX -> base + i;
                            case MIN -> base + i - (size - 1);
                        };
                expect("integer " + reduction, i, (double) (values[i] - truth), 0);
            }
        }
        byte[] bytes = new byte[8 * count + 3];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (i + ranks.rank());
        }
        ranks.broadcast(MemorySegment.ofArray(bytes), 1);
        for (int i = 0; i < bytes.length; i++) {
            expect("byte", i, bytes[i], (byte) (i + 1));
        }
    }

    private static Panel terms(Communicator ranks, Precision precision, int count) {
        Panel panel = Panel.of(Arena.global().allocate(8L * count, 64), precision, count, 1);
        for (int i = 0; i < count; i++) {
            precision.set(panel.segment(), i, term(ranks.rank(), i));
        }
        return panel;
    }

    private static void expect(String what, Panel panel, LongToDoubleFunction truth) {
        for (long i = 0; i < panel.rows(); i++) {
            expect(
                    what,
                    i,
                    panel.precision().get(panel.segment(), i),
                    panel.precision().round(truth.applyAsDouble(i)));
        }
    }

    private static void expect(String what, long index, double actual, double expected) {
        if (actual != expected) {
            System.err.println(what + ": element " + index + " is " + actual + ", not " + expected);
            System.exit(1);
        }
    }
}
