package dsvd.cuda;

import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;
import java.util.function.LongUnaryOperator;
import jcuda.cudaDataType;
import jcuda.jcusparse.cusparseAction;
import jcuda.jcusparse.cusparseCsr2CscAlg;
import jcuda.jcusparse.cusparseIndexBase;
import jcuda.jcusparse.cusparseIndexType;
import jcuda.jcusparse.cusparseOperation;
import jcuda.jcusparse.cusparseOrder;
import jcuda.jcusparse.cusparseSpMMAlg;
import jcuda.jcusparse.cusparseSpMVAlg;

/** One handle of cuSPARSE, and what dsvd does with it. Every status goes to the {@link Check} that it was made with. */
interface Cusparse {
    int PLAIN = cusparseOperation.CUSPARSE_OPERATION_NON_TRANSPOSE;
    int TRANSPOSED = cusparseOperation.CUSPARSE_OPERATION_TRANSPOSE;
    int INDEX = cusparseIndexType.CUSPARSE_INDEX_32I;
    int BASE = cusparseIndexBase.CUSPARSE_INDEX_BASE_ZERO;
    int BY_ROWS = cusparseOrder.CUSPARSE_ORDER_ROW;
    int SPMV = cusparseSpMVAlg.CUSPARSE_SPMV_CSR_ALG1;
    int SPMM = cusparseSpMMAlg.CUSPARSE_SPMM_CSR_ALG2;
    int WITH_VALUES = cusparseAction.CUSPARSE_ACTION_NUMERIC;
    int CSR2CSC = cusparseCsr2CscAlg.CUSPARSE_CSR2CSC_ALG1;

    /** Throws unless a function has succeeded. */
    interface Check {
        void of(int status, String function);
    }

    /** A tile with entries, by the addresses of its arrays. */
    record Csr(Precision precision, int rows, int cols, int entries, long offsets, long indices, long values) {
        Csr(long address, TileShape shape) {
            this(
                    shape.precision(),
                    shape.rows(),
                    shape.cols(),
                    Math.toIntExact(shape.entries()),
                    address,
                    address + shape.indicesAt(),
                    address + shape.valuesAt());
        }

        int type() {
            return precision == Precision.FLOAT32 ? cudaDataType.CUDA_R_32F : cudaDataType.CUDA_R_64F;
        }
    }

    /**
     * {@code Out = op(A)·In + beta·Out}, for the transposes of In and Out.
     *
     * @param workspace gives the address of so many bytes
     */
    void multiply(Csr a, int op, Panel in, double beta, Panel out, LongUnaryOperator workspace);

    /** The workspace of {@link #transpose}. */
    long transposingBytes(Csr a, Csr to);

    void transpose(Csr a, Csr to, long workspace);

    void destroy();
}
