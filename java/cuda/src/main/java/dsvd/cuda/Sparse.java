package dsvd.cuda;

import static dsvd.cuda.Pointers.device;
import static jcuda.jcusparse.cusparseIndexBase.CUSPARSE_INDEX_BASE_ZERO;
import static jcuda.jcusparse.cusparseIndexType.CUSPARSE_INDEX_32I;
import static jcuda.jcusparse.cusparseOperation.CUSPARSE_OPERATION_NON_TRANSPOSE;
import static jcuda.jcusparse.cusparseOperation.CUSPARSE_OPERATION_TRANSPOSE;
import static jcuda.jcusparse.cusparseOrder.CUSPARSE_ORDER_ROW;
import static jcuda.jcusparse.cusparseSpMMAlg.CUSPARSE_SPMM_CSR_ALG2;
import static jcuda.jcusparse.cusparseSpMVAlg.CUSPARSE_SPMV_CSR_ALG1;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;
import jcuda.Pointer;
import jcuda.cudaDataType;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseAction;
import jcuda.jcusparse.cusparseConstSpMatDescr;
import jcuda.jcusparse.cusparseCsr2CscAlg;
import jcuda.jcusparse.cusparseDnMatDescr;
import jcuda.jcusparse.cusparseDnVecDescr;
import jcuda.jcusparse.cusparseHandle;
import jcuda.jcusparse.cusparseStatus;
import jcuda.runtime.cudaStream_t;

/**
 * A cuSPARSE handle on one stream.
 *
 * <p>Dense operands come as their transposes, without gaps. To cuSPARSE they are then row-major, and each entry of a tile
 * meets one run of memory instead of one word in every column.
 */
final class Sparse {
    /** The arrays of a tile. */
    private record Csr(Pointer values, Pointer offsets, Pointer indices) {
        Csr(long address, TileShape shape) {
            this(device(address + shape.valuesAt()), device(address), device(address + shape.indicesAt()));
        }
    }

    private final cusparseHandle handle = new cusparseHandle();
    private final Stream stream;
    private final CudaMemory memory;
    private final Allocation planned;
    private Allocation workspace;

    Sparse(Stream stream, CudaMemory memory, Allocation planned) {
        this.stream = stream;
        this.memory = memory;
        this.planned = planned;
        this.workspace = planned;
        check(JCusparse.cusparseCreate(handle), "cusparseCreate");
        check(JCusparse.cusparseSetStream(handle, new cudaStream_t(stream.handle)), "cusparseSetStream");
    }

    /** {@code To = Aᵀ}, unless cuSPARSE needs more than the {@code spareBytes} at {@code spare} for it. */
    boolean transpose(Batch.Placed a, Batch.Placed to, long spare, long spareBytes) {
        int m = a.shape().rows();
        int n = a.shape().cols();
        int nnz = Math.toIntExact(a.shape().entries());
        int type = type(a.shape().precision());
        int action = cusparseAction.CUSPARSE_ACTION_NUMERIC;
        int base = CUSPARSE_INDEX_BASE_ZERO;
        int algorithm = cusparseCsr2CscAlg.CUSPARSE_CSR2CSC_ALG1;
        Csr x = new Csr(a.address(), a.shape());
        Csr y = new Csr(to.address(), to.shape());
        long[] bytes = {0};
        check(
                JCusparse.cusparseCsr2cscEx2_bufferSize(
                        handle, m, n, nnz, x.values, x.offsets, x.indices, y.values, y.offsets, y.indices, type, action,
                        base, algorithm, bytes),
                "cusparseCsr2cscEx2_bufferSize");
        if (bytes[0] <= spareBytes) {
            Pointer work = device(spare);
            check(
                    JCusparse.cusparseCsr2cscEx2(
                            handle, m, n, nnz, x.values, x.offsets, x.indices, y.values, y.offsets, y.indices, type,
                            action, base, algorithm, work),
                    "cusparseCsr2cscEx2");
        }
        return bytes[0] <= spareBytes;
    }

    private static int type(Precision precision) {
        return precision == Precision.FLOAT32 ? cudaDataType.CUDA_R_32F : cudaDataType.CUDA_R_64F;
    }

    void destroy() {
        dropLargerWorkspace();
        check(JCusparse.cusparseDestroy(handle), "cusparseDestroy");
    }

    /** {@code Out = op(A)·In}, or {@code Out +=} that if {@code add}, for a tile with entries. */
    void multiply(Batch.Placed tile, boolean transpose, Panel in, boolean add, Panel out) {
        Precision precision = tile.shape().precision();
        int type = type(precision);
        int plain = CUSPARSE_OPERATION_NON_TRANSPOSE;
        int op = transpose ? CUSPARSE_OPERATION_TRANSPOSE : plain;
        Pointer one = Pointers.scalar(precision, 1);
        Pointer beta = Pointers.scalar(precision, add ? 1 : 0);
        long[] bytes = {0};
        cusparseConstSpMatDescr a = describe(tile, type);
        if (in.rows() == 1) {
            var x = vector(in, type).asConst();
            var y = vector(out, type);
            int algorithm = CUSPARSE_SPMV_CSR_ALG1;
            check(
                    JCusparse.cusparseSpMV_bufferSize(handle, op, one, a, x, beta, y, type, algorithm, bytes),
                    "cusparseSpMV_bufferSize");
            Pointer work = workspace(bytes[0]);
            check(JCusparse.cusparseSpMV(handle, op, one, a, x, beta, y, type, algorithm, work), "cusparseSpMV");
            check(JCusparse.cusparseDestroyDnVec(x), "cusparseDestroyDnVec");
            check(JCusparse.cusparseDestroyDnVec(y.asConst()), "cusparseDestroyDnVec");
        } else {
            var x = matrix(in, type).asConst();
            var y = matrix(out, type);
            int algorithm = CUSPARSE_SPMM_CSR_ALG2;
            check(
                    JCusparse.cusparseSpMM_bufferSize(handle, op, plain, one, a, x, beta, y, type, algorithm, bytes),
                    "cusparseSpMM_bufferSize");
            Pointer work = workspace(bytes[0]);
            check(JCusparse.cusparseSpMM(handle, op, plain, one, a, x, beta, y, type, algorithm, work), "cusparseSpMM");
            check(JCusparse.cusparseDestroyDnMat(x), "cusparseDestroyDnMat");
            check(JCusparse.cusparseDestroyDnMat(y.asConst()), "cusparseDestroyDnMat");
        }
        check(JCusparse.cusparseDestroySpMat(a), "cusparseDestroySpMat");
    }

    private cusparseConstSpMatDescr describe(Batch.Placed tile, int type) {
        TileShape shape = tile.shape();
        Csr csr = new Csr(tile.address(), shape);
        cusparseConstSpMatDescr a = new cusparseConstSpMatDescr();
        check(
                JCusparse.cusparseCreateConstCsr(
                        a,
                        shape.rows(),
                        shape.cols(),
                        shape.entries(),
                        csr.offsets,
                        csr.indices,
                        csr.values,
                        CUSPARSE_INDEX_32I,
                        CUSPARSE_INDEX_32I,
                        CUSPARSE_INDEX_BASE_ZERO,
                        type),
                "cusparseCreateConstCsr");
        return a;
    }

    private cusparseDnVecDescr vector(Panel transposed, int type) {
        cusparseDnVecDescr vector = new cusparseDnVecDescr();
        check(
                JCusparse.cusparseCreateDnVec(vector, transposed.cols(), device(transposed.address()), type),
                "cusparseCreateDnVec");
        return vector;
    }

    private cusparseDnMatDescr matrix(Panel transposed, int type) {
        cusparseDnMatDescr matrix = new cusparseDnMatDescr();
        check(
                JCusparse.cusparseCreateDnMat(
                        matrix,
                        transposed.cols(),
                        transposed.rows(),
                        transposed.stride(),
                        device(transposed.address()),
                        type,
                        CUSPARSE_ORDER_ROW),
                "cusparseCreateDnMat");
        return matrix;
    }

    /** cuSPARSE states no bound on what it asks for. Past the planned size, going over the plan beats failing the run. */
    private Pointer workspace(long bytes) {
        if (bytes > workspace.bytes()) {
            dropLargerWorkspace();
            workspace = memory.onDevice(bytes + bytes / 8);
        }
        return device(workspace.address());
    }

    private void dropLargerWorkspace() {
        if (workspace.bytes() > planned.bytes()) {
            workspace.close();
            workspace = planned;
        }
    }

    private void check(int code, String call) {
        if (code != cusparseStatus.CUSPARSE_STATUS_SUCCESS) {
            boolean outOfMemory = code == cusparseStatus.CUSPARSE_STATUS_ALLOC_FAILED;
            throw Status.ofLibrary(outOfMemory, cusparseStatus.stringFor(code), call, stream);
        }
    }
}
