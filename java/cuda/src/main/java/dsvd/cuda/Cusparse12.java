package dsvd.cuda;

import static dsvd.cuda.Pointers.device;

import dsvd.compute.Panel;
import java.util.function.LongUnaryOperator;
import jcuda.Pointer;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseConstSpMatDescr;
import jcuda.jcusparse.cusparseDnMatDescr;
import jcuda.jcusparse.cusparseDnVecDescr;
import jcuda.jcusparse.cusparseHandle;
import jcuda.runtime.cudaStream_t;

/** The cuSPARSE of CUDA 12, through JCusparse. */
final class Cusparse12 implements Cusparse {
    private final cusparseHandle handle = new cusparseHandle();
    private final Check check;

    Cusparse12(Stream stream, Check check) {
        this.check = check;
        check.of(JCusparse.cusparseCreate(handle), "cusparseCreate");
        check.of(JCusparse.cusparseSetStream(handle, new cudaStream_t(stream.handle)), "cusparseSetStream");
    }

    @Override
    public void multiply(Csr tile, int op, Panel in, double factor, Panel out, LongUnaryOperator workspace) {
        int type = tile.type();
        Pointer one = Pointers.scalar(tile.precision(), 1);
        Pointer beta = Pointers.scalar(tile.precision(), factor);
        long[] bytes = {0};
        cusparseConstSpMatDescr a = new cusparseConstSpMatDescr();
        check.of(
                JCusparse.cusparseCreateConstCsr(
                        a,
                        tile.rows(),
                        tile.cols(),
                        tile.entries(),
                        device(tile.offsets()),
                        device(tile.indices()),
                        device(tile.values()),
                        INDEX,
                        INDEX,
                        BASE,
                        type),
                "cusparseCreateConstCsr");
        if (in.rows() == 1) {
            var x = vector(in, type).asConst();
            var y = vector(out, type);
            check.of(
                    JCusparse.cusparseSpMV_bufferSize(handle, op, one, a, x, beta, y, type, SPMV, bytes),
                    "cusparseSpMV_bufferSize");
            Pointer work = device(workspace.applyAsLong(bytes[0]));
            check.of(JCusparse.cusparseSpMV(handle, op, one, a, x, beta, y, type, SPMV, work), "cusparseSpMV");
            check.of(JCusparse.cusparseDestroyDnVec(x), "cusparseDestroyDnVec");
            check.of(JCusparse.cusparseDestroyDnVec(y.asConst()), "cusparseDestroyDnVec");
        } else {
            var x = matrix(in, type).asConst();
            var y = matrix(out, type);
            check.of(
                    JCusparse.cusparseSpMM_bufferSize(handle, op, PLAIN, one, a, x, beta, y, type, SPMM, bytes),
                    "cusparseSpMM_bufferSize");
            Pointer work = device(workspace.applyAsLong(bytes[0]));
            check.of(JCusparse.cusparseSpMM(handle, op, PLAIN, one, a, x, beta, y, type, SPMM, work), "cusparseSpMM");
            check.of(JCusparse.cusparseDestroyDnMat(x), "cusparseDestroyDnMat");
            check.of(JCusparse.cusparseDestroyDnMat(y.asConst()), "cusparseDestroyDnMat");
        }
        check.of(JCusparse.cusparseDestroySpMat(a), "cusparseDestroySpMat");
    }

    @Override
    public long transposingBytes(Csr a, Csr to) {
        long[] bytes = {0};
        check.of(
                JCusparse.cusparseCsr2cscEx2_bufferSize(
                        handle,
                        a.rows(),
                        a.cols(),
                        a.entries(),
                        device(a.values()),
                        device(a.offsets()),
                        device(a.indices()),
                        device(to.values()),
                        device(to.offsets()),
                        device(to.indices()),
                        a.type(),
                        WITH_VALUES,
                        BASE,
                        CSR2CSC,
                        bytes),
                "cusparseCsr2cscEx2_bufferSize");
        return bytes[0];
    }

    @Override
    public void transpose(Csr a, Csr to, long workspace) {
        check.of(
                JCusparse.cusparseCsr2cscEx2(
                        handle,
                        a.rows(),
                        a.cols(),
                        a.entries(),
                        device(a.values()),
                        device(a.offsets()),
                        device(a.indices()),
                        device(to.values()),
                        device(to.offsets()),
                        device(to.indices()),
                        a.type(),
                        WITH_VALUES,
                        BASE,
                        CSR2CSC,
                        device(workspace)),
                "cusparseCsr2cscEx2");
    }

    @Override
    public void destroy() {
        check.of(JCusparse.cusparseDestroy(handle), "cusparseDestroy");
    }

    private cusparseDnVecDescr vector(Panel transposed, int type) {
        cusparseDnVecDescr vector = new cusparseDnVecDescr();
        check.of(
                JCusparse.cusparseCreateDnVec(vector, transposed.cols(), device(transposed.address()), type),
                "cusparseCreateDnVec");
        return vector;
    }

    private cusparseDnMatDescr matrix(Panel transposed, int type) {
        cusparseDnMatDescr matrix = new cusparseDnMatDescr();
        check.of(
                JCusparse.cusparseCreateDnMat(
                        matrix,
                        transposed.cols(),
                        transposed.rows(),
                        transposed.stride(),
                        device(transposed.address()),
                        type,
                        BY_ROWS),
                "cusparseCreateDnMat");
        return matrix;
    }
}
