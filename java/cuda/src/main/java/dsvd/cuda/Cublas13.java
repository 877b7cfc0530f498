package dsvd.cuda;

import dsvd.matrix.tile.Precision;

/** The cuBLAS of CUDA 13, through the foreign function API. Signatures are those of {@code cublas_api.h}. */
final class Cublas13 implements Cublas {
    private final ForeignCalls library = new ForeignCalls(Toolkit.CUDA_13.cublasName());
    private long handle;

    @Override
    public int create() {
        int status = library.call("cublasCreate_v2", library.cell());
        handle = library.answer();
        return status;
    }

    @Override
    public int setStream(Stream stream) {
        return library.call("cublasSetStream_v2", handle, Pointers.valueOf(stream.handle));
    }

    @Override
    public int setWorkspace(long address, long bytes) {
        return library.call("cublasSetWorkspace_v2", handle, address, bytes);
    }

    @Override
    public int setMathMode(int mode) {
        return library.call("cublasSetMathMode", handle, mode);
    }

    @Override
    public int gemm(Call call, int k) {
        return library.call(
                name(call, "gemm_v2"),
                handle,
                call.a().op(),
                call.b().op(),
                call.m(),
                call.n(),
                k,
                alpha(call),
                call.a().at(),
                call.a().ld(),
                call.b().at(),
                call.b().ld(),
                beta(call),
                call.c().at(),
                call.c().ld());
    }

    @Override
    public int gemmStridedBatched(Call call, int k, int count) {
        Operand a = call.a();
        Operand b = call.b();
        Operand c = call.c();
        return library.call(
                name(call, "gemmStridedBatched"),
                handle,
                a.op(),
                b.op(),
                call.m(),
                call.n(),
                k,
                alpha(call),
                a.at(),
                a.ld(),
                a.step(),
                b.at(),
                b.ld(),
                b.step(),
                beta(call),
                c.at(),
                c.ld(),
                c.step(),
                count);
    }

    @Override
    public int syrk(Call call, int fill, int k) {
        return library.call(
                name(call, "syrk_v2"),
                handle,
                fill,
                call.a().op(),
                call.n(),
                k,
                alpha(call),
                call.a().at(),
                call.a().ld(),
                beta(call),
                call.c().at(),
                call.c().ld());
    }

    @Override
    public int geam(Call call) {
        return library.call(
                name(call, "geam"),
                handle,
                call.a().op(),
                call.b().op(),
                call.m(),
                call.n(),
                alpha(call),
                call.a().at(),
                call.a().ld(),
                beta(call),
                call.b().at(),
                call.b().ld(),
                call.c().at(),
                call.c().ld());
    }

    @Override
    public int destroy() {
        return library.call("cublasDestroy_v2", handle);
    }

    private static String name(Call call, String function) {
        return (call.precision() == Precision.FLOAT32 ? "cublasS" : "cublasD") + function;
    }

    private long alpha(Call call) {
        return library.factor(0, call.precision(), call.alpha());
    }

    private long beta(Call call) {
        return library.factor(1, call.precision(), call.beta());
    }
}
