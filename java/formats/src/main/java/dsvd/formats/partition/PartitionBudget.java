package dsvd.formats.partition;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.tile.Residency;

/**
 * How {@code --memory} is divided: beyond the JVM's part, half to the reader, a quarter to the part of the matrix that
 * stays in memory, and a quarter to buffers. Shares are not handed on, since a heap that has grown stays resident.
 */
record PartitionBudget(long memory) {
    static final long LEAST = Host.RUNTIME_BYTES + 32 * ByteSize.MB;

    PartitionBudget {
        if (memory < LEAST) {
            throw Failure.tooLittleMemory("Reading a matrix", memory, LEAST);
        }
    }

    long reader() {
        return Residency.readerBytes(memory);
    }

    long resident() {
        return Residency.copyBytes(memory);
    }

    long buffers() {
        return reader() / 2;
    }

    void requireForReader(String work, long bytes) {
        if (bytes > reader()) {
            throw Failure.tooLittleMemory(work, memory, Host.RUNTIME_BYTES + 2 * bytes);
        }
    }

    void requireForBuffers(String work, long bytes) {
        if (bytes > buffers()) {
            throw Failure.tooLittleMemory(work, memory, Host.RUNTIME_BYTES + 4 * bytes);
        }
    }
}
