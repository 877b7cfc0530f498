package dsvd.compute.cpu;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** {@code y += a·x} on runs of arrays. The JIT does not vectorise that by itself, as the runs might overlap. */
public final class Axpy {
    private static final VectorSpecies<Double> LANES = DoubleVector.SPECIES_PREFERRED;

    private Axpy() {}

    public static void add(double a, double[] x, int xAt, double[] y, int yAt, int length) {
        DoubleVector factors = DoubleVector.broadcast(LANES, a);
        int i = 0;
        for (; i < LANES.loopBound(length); i += LANES.length()) {
            DoubleVector.fromArray(LANES, x, xAt + i)
                    .mul(factors)
                    .add(DoubleVector.fromArray(LANES, y, yAt + i))
                    .intoArray(y, yAt + i);
        }
        for (; i < length; i++) {
            y[yAt + i] += a * x[xAt + i];
        }
    }
}
