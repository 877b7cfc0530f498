package dsvd.compute.cpu;

/**
 * A panel stored row by row, so that a sparse entry finds all it needs in one place.
 *
 * @param length the elements in a line, padding included
 * @param step the bytes from one line to the next
 */
record Lines(long address, int length, long step) {
    long line(long index) {
        return address + index * step;
    }

    Lines from(long index) {
        return new Lines(line(index), length, step);
    }
}
