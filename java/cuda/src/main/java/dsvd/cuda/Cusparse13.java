package dsvd.cuda;

import dsvd.compute.Panel;
import java.util.function.LongUnaryOperator;

/** The cuSPARSE of CUDA 13, through the foreign function API. Signatures are those of {@code cusparse.h}. */
final class Cusparse13 implements Cusparse {
    private final ForeignCalls library = new ForeignCalls(Toolkit.CUSPARSE_NAME);
    private final Check check;
    private final long handle;

    Cusparse13(Stream stream, Check check) {
        this.check = check;
        handle = ask("cusparseCreate", library.cell());
        call("cusparseSetStream", handle, Pointers.valueOf(stream.handle));
    }

    @Override
    public void multiply(Csr tile, int op, Panel in, double factor, Panel out, LongUnaryOperator workspace) {
        int type = tile.type();
        long one = library.factor(0, tile.precision(), 1);
        long beta = library.factor(1, tile.precision(), factor);
        long a = ask(
                "cusparseCreateConstCsr",
                library.cell(),
                tile.rows(),
                tile.cols(),
                tile.entries(),
                tile.offsets(),
                tile.indices(),
                tile.values(),
                INDEX,
                INDEX,
                BASE,
                type);
        boolean vectors = in.rows() == 1;
        long x = describe(in, type);
        long y = describe(out, type);
        if (vectors) {
            long bytes = ask("cusparseSpMV_bufferSize", handle, op, one, a, x, beta, y, type, SPMV, library.cell());
            call("cusparseSpMV", handle, op, one, a, x, beta, y, type, SPMV, workspace.applyAsLong(bytes));
        } else {
            long bytes =
                    ask("cusparseSpMM_bufferSize", handle, op, PLAIN, one, a, x, beta, y, type, SPMM, library.cell());
            call("cusparseSpMM", handle, op, PLAIN, one, a, x, beta, y, type, SPMM, workspace.applyAsLong(bytes));
        }
        String destroy = vectors ? "cusparseDestroyDnVec" : "cusparseDestroyDnMat";
        call(destroy, x);
        call(destroy, y);
        call("cusparseDestroySpMat", a);
    }

    @Override
    public long transposingBytes(Csr a, Csr to) {
        transpose("cusparseCsr2cscEx2_bufferSize", a, to, library.cell());
        return library.answer();
    }

    @Override
    public void transpose(Csr a, Csr to, long workspace) {
        transpose("cusparseCsr2cscEx2", a, to, workspace);
    }

    @Override
    public void destroy() {
        call("cusparseDestroy", handle);
    }

    private void transpose(String function, Csr a, Csr to, long last) {
        call(
                function,
                handle,
                a.rows(),
                a.cols(),
                a.entries(),
                a.values(),
                a.offsets(),
                a.indices(),
                to.values(),
                to.offsets(),
                to.indices(),
                a.type(),
                WITH_VALUES,
                BASE,
                CSR2CSC,
                last);
    }

    private long describe(Panel transposed, int type) {
        return transposed.rows() == 1
                ? ask("cusparseCreateDnVec", library.cell(), transposed.cols(), transposed.address(), type)
                : ask(
                        "cusparseCreateDnMat",
                        library.cell(),
                        transposed.cols(),
                        transposed.rows(),
                        transposed.stride(),
                        transposed.address(),
                        type,
                        BY_ROWS);
    }

    private long ask(String function, long... arguments) {
        call(function, arguments);
        return library.answer();
    }

    private void call(String function, long... arguments) {
        check.of(library.call(function, arguments), function);
    }
}
