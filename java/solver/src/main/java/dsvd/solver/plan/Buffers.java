package dsvd.solver.plan;

import dsvd.compute.Products;

/**
 * The sizes of the buffers of a pass. They change its speed, and the answer only by rounding.
 *
 * @param passColumns the most vectors in one pass; more take several
 * @param lean whether the products save memory at the cost of speed
 * @param streams the buffers in the ring of batches
 * @param windowBytes the size of a window through which distributed matrices are worked on
 * @param gramTasksAtOnce the Gram tiles that one pass adds to
 */
public record Buffers(
        int passColumns,
        boolean lean,
        long batchBytes,
        long batchRows,
        int streams,
        long windowBytes,
        int gramTasksAtOnce) {
    /** Wider passes gain little, as they are bound by arithmetic, and their X and Z leave the cache. */
    public static final int WIDEST_PASS = 128;

    public Products.Size products(Workload work) {
        return new Products.Size(
                work.shape().storage(),
                work.shape().precision(),
                work.shape().shortSide(),
                passColumns,
                Math.max(1, batchRows),
                lean,
                work.compact(),
                work.form() == Workload.Form.TWO_BITS);
    }
}
