package dsvd.matrix.preprocess;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Some sums for each row or column, which the threads of one pass add to. */
public final class Tally {
    private final Preprocessing matrix;
    private final long bytes;
    /** A thread has its own, unless each line has one place to itself. */
    private double[][][] sums;

    private boolean merged;

    public Tally(Preprocessing matrix, Side side, int vectors) {
        int length = side.length(matrix.source());
        int copies = side.areLines(matrix.source().shape()) ? 1 : matrix.passes.start();
        this.matrix = matrix;
        this.bytes = (long) Double.BYTES * vectors * length;
        matrix.passes.hold(copies * bytes);
        this.sums = new double[copies][vectors][length];
    }

    /** Those that the thread of this line may add to. */
    public double[][] of(Line line) {
        return sums[sums.length == 1 ? 0 : line.worker];
    }

    /** The sums of all threads and ranks. All ranks call this together, and it makes the pass if that is still to come. */
    public double[][] total() {
        if (!merged) {
            matrix.settle("measuring");
            for (int vector = 0; vector < sums[0].length; vector++) {
                double[] total = sums[0][vector];
                for (int worker = 1; worker < sums.length; worker++) {
                    double[] part = sums[worker][vector];
                    Arrays.setAll(total, index -> total[index] + part[index]);
                }
                matrix.ranks().sum(MemorySegment.ofArray(total));
            }
            matrix.passes.hold(-(sums.length - 1) * bytes);
            sums = new double[][][] {sums[0]};
            merged = true;
        }
        return sums[0];
    }
}
