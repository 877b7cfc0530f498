package dsvd.compute;

/**
 * The memory and arithmetic of one rank: the CPU's threads, or one GPU.
 *
 * <p>One thread uses a device. Operations take effect in the order of their calls, though they may return earlier; one
 * that reads or writes host memory has done so when it returns. The panels of a call have one precision and, except in
 * {@link #copy}, are in device memory. They may have gaps, and may be empty. An output does not overlap an input.
 */
public interface Device extends AutoCloseable {
    /**
     * What the summary says of a device.
     *
     * @param kind {@code cpu} or {@code gpu}
     */
    record Identity(String kind, String name, boolean testDouble) {}

    Identity identity();

    Footprint footprint();

    /** Device memory; {@code bytes} may be 0. A refusal is a {@link dsvd.matrix.runtime.Failure} with exit code 4. */
    Allocation allocate(long bytes);

    /** Host memory that copies to the device can overlap with compute: pinned, where that matters. */
    Allocation allocateHost(long bytes);

    /** The most device memory held at once, that of {@link #products} included. */
    long peakBytes();

    /** Copies between panels of one shape. Either may be in any host memory, pinned or not. */
    void copy(Panel from, Panel to);

    /** {@code To = Fromᵀ}. Only a device that does not share host memory has this. */
    default void transpose(Panel from, Panel to) {
        throw new UnsupportedOperationException("this device needs no transposed panels");
    }

    void zero(Panel panel);

    /** {@code AᵀB}, from partial sums over runs of rows added in float64, so that the error stays near ε. */
    HostMatrix innerProducts(Panel a, Panel b);

    /** {@code Out = A·C}. */
    void combine(Panel a, HostMatrix c, Panel out);

    /** {@code Out += A·C}. */
    void addCombination(Panel a, HostMatrix c, Panel out);

    /** {@code Out = (A·C)ᵀ}, which is A·C row by row, as files want it. */
    void combineTransposed(Panel a, HostMatrix c, Panel out);

    /** {@code Out += op(A)·op(B)}, where op transposes if it is told to. */
    void addProduct(Panel a, boolean transposeA, Panel b, boolean transposeB, Panel out);

    /** {@code Out += A·Aᵀ} in the lower triangle. The rest of Out stays as it is. */
    void addGram(Panel a, Panel out);

    /** {@code Out += A}. */
    default void add(Panel a, Panel out) {
        addCombination(a, HostMatrix.identity(a.cols()), out);
    }

    /** {@code room} is one row, as long as the sum can be. It may be empty where the device shares host memory. */
    default RowSum rowSum(Panel room) {
        return RowSum.onHost(this, 1);
    }

    /** {@link Lapack#eigen}, on the host and on all threads of the run. */
    Lapack.Eigen eigen(HostMatrix a, int count);

    Products products(Products.Size size);

    /** Only a device whose {@link Footprint#sparseGramBytes} are not 0 has one. */
    default SparseGram sparseGram(Products.Size size) {
        throw new UnsupportedOperationException("this device forms AᵀA by products");
    }

    /** A queue of {@code count} streams. Only a device that does not share host memory has one. */
    Lanes lanes(int count);

    /** Lets the operations that follow trade precision for speed, where the user has opted in to that. */
    default void allowReducedPrecision(boolean allowed) {}

    @Override
    void close();
}
