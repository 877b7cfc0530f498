package dsvd.validate;

import dsvd.compute.cpu.HostAllocation;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** The native memory of a validation, which starts as zeros and is freed together. */
final class NativeBuffers implements AutoCloseable {
    private final List<HostAllocation> blocks = new ArrayList<>();

    MemorySegment allocate(long bytes) {
        blocks.add(new HostAllocation(bytes));
        return blocks.getLast().segment();
    }

    @Override
    public void close() {
        blocks.forEach(HostAllocation::close);
        blocks.clear();
    }
}
