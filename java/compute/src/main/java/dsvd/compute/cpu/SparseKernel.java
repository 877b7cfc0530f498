package dsvd.compute.cpu;

/** The two products of a run of sparse rows, on one thread. */
interface SparseKernel {
    /**
     * Consecutive rows of a tile.
     *
     * @param starts the address of each row's first entry number, as int32
     * @param ends the same for one past its last
     */
    record Rows(int count, long starts, long ends, long indices, long values) {}

    /** The elements that it handles at once. The lines of its operands are a multiple of this long. */
    int lanes();

    /** {@code Y = A·X}. */
    void gather(Rows a, Lines x, Lines y);

    /** {@code Z += Aᵀ·Y}. */
    void scatter(Rows a, Lines y, Lines z);
}
