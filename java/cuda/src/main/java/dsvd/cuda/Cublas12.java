package dsvd.cuda;

import static dsvd.cuda.Pointers.device;
import static dsvd.cuda.Pointers.scalar;
import static dsvd.matrix.tile.Precision.FLOAT32;

import jcuda.Pointer;
import jcuda.jcublas.JCublas2;
import jcuda.jcublas.cublasHandle;
import jcuda.runtime.cudaStream_t;

/** The cuBLAS of CUDA 12, through JCublas. */
final class Cublas12 implements Cublas {
    /** JCublas declares a function alike for both precisions. */
    private interface Gemm {
        int call(
                cublasHandle handle,
                int opA,
                int opB,
                int m,
                int n,
                int k,
                Pointer alpha,
                Pointer a,
                int lda,
                Pointer b,
                int ldb,
                Pointer beta,
                Pointer c,
                int ldc);
    }

    private interface Batched {
        int call(
                cublasHandle handle,
                int opA,
                int opB,
                int m,
                int n,
                int k,
                Pointer alpha,
                Pointer a,
                int lda,
                long stepA,
                Pointer b,
                int ldb,
                long stepB,
                Pointer beta,
                Pointer c,
                int ldc,
                long stepC,
                int count);
    }

    private interface Syrk {
        int call(
                cublasHandle handle,
                int fill,
                int op,
                int n,
                int k,
                Pointer alpha,
                Pointer a,
                int lda,
                Pointer beta,
                Pointer c,
                int ldc);
    }

    private interface Geam {
        int call(
                cublasHandle handle,
                int opA,
                int opB,
                int m,
                int n,
                Pointer alpha,
                Pointer a,
                int lda,
                Pointer beta,
                Pointer b,
                int ldb,
                Pointer c,
                int ldc);
    }

    private final cublasHandle handle = new cublasHandle();

    @Override
    public int create() {
        return JCublas2.cublasCreate(handle);
    }

    @Override
    public int setStream(Stream stream) {
        return JCublas2.cublasSetStream(handle, new cudaStream_t(stream.handle));
    }

    @Override
    public int setWorkspace(long address, long bytes) {
        return JCublas2.cublasSetWorkspace(handle, device(address), bytes);
    }

    @Override
    public int setMathMode(int mode) {
        return JCublas2.cublasSetMathMode(handle, mode);
    }

    @Override
    public int gemm(Call call, int k) {
        Gemm gemm = call.precision() == FLOAT32 ? JCublas2::cublasSgemm : JCublas2::cublasDgemm;
        return gemm.call(
                handle,
                call.a().op(),
                call.b().op(),
                call.m(),
                call.n(),
                k,
                alpha(call),
                at(call.a()),
                call.a().ld(),
                at(call.b()),
                call.b().ld(),
                beta(call),
                at(call.c()),
                call.c().ld());
    }

    @Override
    public int gemmStridedBatched(Call call, int k, int count) {
        Batched gemm =
                call.precision() == FLOAT32 ? JCublas2::cublasSgemmStridedBatched : JCublas2::cublasDgemmStridedBatched;
        Operand a = call.a();
        Operand b = call.b();
        Operand c = call.c();
        return gemm.call(
                handle,
                a.op(),
                b.op(),
                call.m(),
                call.n(),
                k,
                alpha(call),
                at(a),
                a.ld(),
                a.step(),
                at(b),
                b.ld(),
                b.step(),
                beta(call),
                at(c),
                c.ld(),
                c.step(),
                count);
    }

    @Override
    public int syrk(Call call, int fill, int k) {
        Syrk syrk = call.precision() == FLOAT32 ? JCublas2::cublasSsyrk : JCublas2::cublasDsyrk;
        return syrk.call(
                handle,
                fill,
                call.a().op(),
                call.n(),
                k,
                alpha(call),
                at(call.a()),
                call.a().ld(),
                beta(call),
                at(call.c()),
                call.c().ld());
    }

    @Override
    public int geam(Call call) {
        Geam geam = call.precision() == FLOAT32 ? JCublas2::cublasSgeam : JCublas2::cublasDgeam;
        return geam.call(
                handle,
                call.a().op(),
                call.b().op(),
                call.m(),
                call.n(),
                alpha(call),
                at(call.a()),
                call.a().ld(),
                beta(call),
                at(call.b()),
                call.b().ld(),
                at(call.c()),
                call.c().ld());
    }

    @Override
    public int destroy() {
        return JCublas2.cublasDestroy(handle);
    }

    private static Pointer at(Operand matrix) {
        return device(matrix.at());
    }

    private static Pointer alpha(Call call) {
        return scalar(call.precision(), call.alpha());
    }

    private static Pointer beta(Call call) {
        return scalar(call.precision(), call.beta());
    }
}
