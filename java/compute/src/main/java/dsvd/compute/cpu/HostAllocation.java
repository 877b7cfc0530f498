package dsvd.compute.cpu;

import dsvd.compute.Allocation;
import dsvd.kernels.NativeFunction;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;

/**
 * Anonymous pages, mapped by us and not by malloc, so that closing a block surely gives them back. They start as zeros
 * and join the resident set when first touched. Constants are from {@code sys/mman.h}.
 */
public final class HostAllocation implements Allocation {
    private static final boolean LINUX = System.getProperty("os.name").equals("Linux");
    private static final int PROT_READ_WRITE = 3;
    private static final int MAP_PRIVATE_ANONYMOUS = LINUX ? 0x22 : 0x1002;
    private static final int MADV_HUGEPAGE = 14;
    private static final long HUGE_PAGE = 2 * ByteSize.MB;
    private static final NativeFunction MMAP = NativeFunction.standard("mmap");
    private static final NativeFunction MUNMAP = NativeFunction.standard("munmap");
    private static final NativeFunction MADVISE = NativeFunction.standard("madvise");

    private final long mapping;
    private final long mappedBytes;
    private final long address;
    private final long bytes;
    private final Runnable onClose;
    private boolean closed;

    public HostAllocation(long bytes) {
        this(bytes, () -> {});
    }

    HostAllocation(long bytes, Runnable onClose) {
        this.onClose = onClose;
        boolean huge = LINUX && bytes >= HUGE_PAGE;
        this.bytes = bytes;
        mappedBytes = Math.max(1, bytes) + (huge ? HUGE_PAGE : 0);
        mapping = MMAP.call(0, mappedBytes, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS, -1, 0);
        if (mapping == -1) {
            throw Failure.noResources("The system refused " + ByteSize.format((double) bytes)
                    + " of memory. Give a --memory that this machine, and any limit on the job, can grant.");
        }
        address = huge ? (mapping + HUGE_PAGE - 1) & -HUGE_PAGE : mapping;
        if (huge) {
            // Whole huge pages only, so that no more than the block becomes resident. A refusal costs only speed.
            MADVISE.call(address, bytes & -HUGE_PAGE, MADV_HUGEPAGE);
        }
    }

    @Override
    public long address() {
        return address;
    }

    @Override
    public long bytes() {
        return bytes;
    }

    @Override
    public boolean onHost() {
        return true;
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            onClose.run();
            MUNMAP.call(mapping, mappedBytes);
        }
    }
}
