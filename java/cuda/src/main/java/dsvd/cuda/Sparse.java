package dsvd.cuda;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.cuda.Cusparse.Csr;
import jcuda.jcusparse.cusparseStatus;

/**
 * cuSPARSE on one stream.
 *
 * <p>Dense operands come as their transposes, without gaps. To cuSPARSE they are then row-major, and each entry of a tile
 * meets one run of memory instead of one word in every column.
 */
final class Sparse {
    private final Cusparse cusparse;
    private final CudaMemory memory;
    private final Allocation planned;
    private Allocation workspace;

    Sparse(Toolkit toolkit, Stream stream, CudaMemory memory, Allocation planned) {
        this.memory = memory;
        this.planned = planned;
        this.workspace = planned;
        this.cusparse = toolkit.cusparse(stream, (code, call) -> {
            if (code != cusparseStatus.CUSPARSE_STATUS_SUCCESS) {
                boolean outOfMemory = code == cusparseStatus.CUSPARSE_STATUS_ALLOC_FAILED;
                throw Status.ofLibrary(outOfMemory, cusparseStatus.stringFor(code), call, stream);
            }
        });
    }

    /** {@code To = Aᵀ}, unless cuSPARSE needs more than the {@code spareBytes} at {@code spare} for it. */
    boolean transpose(Batch.Placed a, Batch.Placed to, long spare, long spareBytes) {
        boolean fits = cusparse.transposingBytes(csr(a), csr(to)) <= spareBytes;
        if (fits) {
            cusparse.transpose(csr(a), csr(to), spare);
        }
        return fits;
    }

    /** {@code Out = op(A)·In}, or {@code Out +=} that if {@code add}, for a tile with entries. Out starts at a multiple of 16 bytes. */
    void multiply(Batch.Placed tile, boolean transpose, Panel in, boolean add, Panel out) {
        cusparse.multiply(
                csr(tile), transpose ? Cusparse.TRANSPOSED : Cusparse.PLAIN, in, add ? 1 : 0, out, this::workspace);
    }

    void destroy() {
        dropLargerWorkspace();
        cusparse.destroy();
    }

    private static Csr csr(Batch.Placed tile) {
        return new Csr(tile.address(), tile.shape());
    }

    /** cuSPARSE states no bound on what it asks for. Past the planned size, going over the plan beats failing the run. */
    private long workspace(long bytes) {
        if (bytes > workspace.bytes()) {
            dropLargerWorkspace();
            workspace = memory.onDevice(bytes + bytes / 8);
        }
        return workspace.address();
    }

    private void dropLargerWorkspace() {
        if (workspace.bytes() > planned.bytes()) {
            workspace.close();
            workspace = planned;
        }
    }
}
