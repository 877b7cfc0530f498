package dsvd.cuda;

import static jcuda.jcublas.cublasFillMode.CUBLAS_FILL_MODE_LOWER;
import static jcuda.jcublas.cublasMath.CUBLAS_DEFAULT_MATH;
import static jcuda.jcublas.cublasMath.CUBLAS_TF32_TENSOR_OP_MATH;
import static jcuda.jcublas.cublasOperation.CUBLAS_OP_N;
import static jcuda.jcublas.cublasOperation.CUBLAS_OP_T;

import dsvd.compute.Allocation;
import dsvd.compute.Panel;
import dsvd.cuda.Cublas.Call;
import dsvd.cuda.Cublas.Operand;
import dsvd.matrix.runtime.Failure;
import jcuda.jcublas.cublasStatus;

/** cuBLAS on one stream. Panels are in device memory and are not empty. */
final class Blas {
    private final Cublas cublas;
    private final Stream stream;

    /** With a workspace of its own, cuBLAS allocates nothing during a call. */
    Blas(Toolkit toolkit, Stream stream, Allocation workspace) {
        this.cublas = toolkit.cublas();
        this.stream = stream;
        check(cublas.create(), "cublasCreate");
        // In this order: setting the stream drops the workspace.
        check(cublas.setStream(stream), "cublasSetStream");
        check(cublas.setWorkspace(workspace.address(), workspace.bytes()), "cublasSetWorkspace");
    }

    void useTensorCores(boolean use) {
        check(cublas.setMathMode(use ? CUBLAS_TF32_TENSOR_OP_MATH : CUBLAS_DEFAULT_MATH), "cublasSetMathMode");
    }

    /** {@code Out = op(A)·op(B)}, or {@code Out +=} that if {@code add}. */
    void multiply(Panel a, boolean transposeA, Panel b, boolean transposeB, boolean add, Panel out) {
        multiply(1, a, transposeA, b, transposeB, add, out);
    }

    /** The same, with the product times {@code alpha}. */
    void multiply(double alpha, Panel a, boolean transposeA, Panel b, boolean transposeB, boolean add, Panel out) {
        Call call = call(alpha, operand(a, transposeA, 0), operand(b, transposeB, 0), add, out);
        check(cublas.gemm(call, size(transposeA ? a.rows() : a.cols())), "gemm");
    }

    /**
     * Cuts the sum in {@code op(A)·B} into {@code count} equal runs, and adds run i to the i-th of the panels without gaps
     * that start at {@code firstSum}.
     */
    void addRuns(Panel a, boolean transposeA, Panel b, int count, Panel firstSum) {
        int run = size(b.rows() / count);
        Operand left = operand(a, transposeA, transposeA ? run : run * a.stride());
        check(
                cublas.gemmStridedBatched(call(1, left, operand(b, false, run), true, firstSum), run, count),
                "gemmStridedBatched");
    }

    /** {@code Out += A·Aᵀ} in the lower triangle. */
    void addGram(Panel a, Panel out) {
        Operand x = operand(a, false, 0);
        check(cublas.syrk(call(1, x, x, true, out), CUBLAS_FILL_MODE_LOWER, a.cols()), "syrk");
    }

    /** {@code Out = op(A)}. */
    void assign(Panel a, boolean transposeA, Panel out) {
        sum(a, transposeA, false, out);
    }

    /** {@code Out += op(A)}. */
    void add(Panel a, boolean transposeA, Panel out) {
        sum(a, transposeA, true, out);
    }

    void destroy() {
        check(cublas.destroy(), "cublasDestroy");
    }

    private void sum(Panel a, boolean transposeA, boolean add, Panel out) {
        check(cublas.geam(call(1, operand(a, transposeA, 0), operand(out, false, 0), add, out)), "geam");
    }

    private void check(int code, String call) {
        if (code != cublasStatus.CUBLAS_STATUS_SUCCESS) {
            throw Status.ofLibrary(
                    code == cublasStatus.CUBLAS_STATUS_ALLOC_FAILED, cublasStatus.stringFor(code), call, stream);
        }
    }

    private static Call call(double alpha, Operand a, Operand b, boolean add, Panel out) {
        return new Call(
                out.precision(),
                size(out.rows()),
                out.cols(),
                alpha,
                a,
                b,
                add ? 1 : 0,
                operand(out, false, out.elements()));
    }

    private static Operand operand(Panel panel, boolean transpose, long step) {
        return new Operand(
                transpose ? CUBLAS_OP_T : CUBLAS_OP_N,
                panel.address(),
                size(panel.cols() == 1 ? panel.rows() : panel.stride()),
                step);
    }

    private static int size(long rows) {
        if (rows > Integer.MAX_VALUE) {
            throw Failure.noResources("A panel of " + rows + " rows is past the limit of cuBLAS, " + Integer.MAX_VALUE
                    + ". Use more ranks, or a smaller --device-memory.");
        }
        return (int) rows;
    }
}
