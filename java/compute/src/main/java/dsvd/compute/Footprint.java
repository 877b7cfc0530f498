package dsvd.compute;

/** What a kind of device takes for itself. The planner can ask this with no such device at hand. */
public interface Footprint {
    /** Whether device memory is host memory, so that tiles are used where they are and there is one budget. */
    boolean sharesHostMemory();

    /** The host memory of its libraries and threads, beyond {@link dsvd.matrix.runtime.Host#RUNTIME_BYTES}. */
    long hostBytes();

    /** The device memory that panel operations take for themselves, whatever the size of their operands. */
    long deviceBytes();

    /** The device memory of {@link Device#products}. */
    long productsBytes(Products.Size size);

    /** The device memory that {@link Products#keep} takes for tiles of {@code tileBytes} in all, whose rows have so many entries on average. */
    default long sortedCopyBytes(Products.Size size, long tileBytes, double rowEntries) {
        return 0;
    }

    /** The device memory of {@link Device#sparseGram}; 0 where there is none for such products. */
    default long sparseGramBytes(Products.Size size) {
        return 0;
    }

    /** The most rows to which sparse tiles that stay on the device are to be joined; 0 to leave them as they are. */
    default long joinedRows(Products.Size size) {
        return 0;
    }
}
