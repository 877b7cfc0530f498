package dsvd.cuda;

import static dsvd.cuda.Pointers.device;
import static dsvd.cuda.Pointers.scalar;
import static dsvd.matrix.tile.Precision.FLOAT32;
import static jcuda.jcublas.cublasFillMode.CUBLAS_FILL_MODE_LOWER;
import static jcuda.jcublas.cublasMath.CUBLAS_DEFAULT_MATH;
import static jcuda.jcublas.cublasMath.CUBLAS_TF32_TENSOR_OP_MATH;
import static jcuda.jcublas.cublasOperation.CUBLAS_OP_N;
import static jcuda.jcublas.cublasOperation.CUBLAS_OP_T;

import dsvd.compute.Allocation;
import dsvd.compute.Panel;
import dsvd.matrix.runtime.Failure;
import jcuda.Pointer;
import jcuda.jcublas.JCublas2;
import jcuda.jcublas.cublasHandle;
import jcuda.jcublas.cublasStatus;
import jcuda.runtime.cudaStream_t;

/** A cuBLAS handle on one stream. Panels are in device memory and are not empty. */
final class Blas {
    /** A panel as cuBLAS takes it: where it starts, and its leading dimension. */
    private record Matrix(Pointer at, int ld) {
        Matrix(Panel panel) {
            this(device(panel.address()), size(panel.cols() == 1 ? panel.rows() : panel.stride()));
        }
    }

    private final cublasHandle handle = new cublasHandle();
    private final Stream stream;

    /** With a workspace of its own, cuBLAS allocates nothing during a call. */
    Blas(Stream stream, Allocation workspace) {
        this.stream = stream;
        check(JCublas2.cublasCreate(handle), "cublasCreate");
        // In this order: setting the stream drops the workspace.
        check(JCublas2.cublasSetStream(handle, new cudaStream_t(stream.handle)), "cublasSetStream");
        check(
                JCublas2.cublasSetWorkspace(handle, device(workspace.address()), workspace.bytes()),
                "cublasSetWorkspace");
    }

    void useTensorCores(boolean use) {
        check(
                JCublas2.cublasSetMathMode(handle, use ? CUBLAS_TF32_TENSOR_OP_MATH : CUBLAS_DEFAULT_MATH),
                "cublasSetMathMode");
    }

    /** {@code Out = op(A)·op(B)}, or {@code Out +=} that if {@code add}. */
    void multiply(Panel a, boolean transposeA, Panel b, boolean transposeB, boolean add, Panel out) {
        multiply(1, a, transposeA, b, transposeB, add, out);
    }

    /** The same, with the product times {@code alpha}. */
    void multiply(double alpha, Panel a, boolean transposeA, Panel b, boolean transposeB, boolean add, Panel out) {
        int opA = op(transposeA);
        int opB = op(transposeB);
        int k = size(transposeA ? a.rows() : a.cols());
        int m = size(out.rows());
        int n = out.cols();
        Pointer scale = scalar(out.precision(), alpha);
        Pointer beta = factor(out, add);
        Matrix x = new Matrix(a);
        Matrix y = new Matrix(b);
        Matrix z = new Matrix(out);
        int code = out.precision() == FLOAT32
                ? JCublas2.cublasSgemm(handle, opA, opB, m, n, k, scale, x.at, x.ld, y.at, y.ld, beta, z.at, z.ld)
                : JCublas2.cublasDgemm(handle, opA, opB, m, n, k, scale, x.at, x.ld, y.at, y.ld, beta, z.at, z.ld);
        check(code, "gemm");
    }

    /**
     * Cuts the sum in {@code op(A)·B} into {@code count} equal runs, and adds run i to the i-th of the panels without gaps
     * that start at {@code firstSum}.
     */
    void addRuns(Panel a, boolean transposeA, Panel b, int count, Panel firstSum) {
        int opA = op(transposeA);
        int m = size(firstSum.rows());
        int n = firstSum.cols();
        int run = size(b.rows() / count);
        long stepA = transposeA ? run : run * a.stride();
        long stepC = firstSum.elements();
        Pointer one = factor(b, true);
        Matrix x = new Matrix(a);
        Matrix y = new Matrix(b);
        Matrix z = new Matrix(firstSum);
        int code = b.precision() == FLOAT32
                ? JCublas2.cublasSgemmStridedBatched(
                        handle, opA, op(false), m, n, run, one, x.at, x.ld, stepA, y.at, y.ld, run, one, z.at, z.ld,
                        stepC, count)
                : JCublas2.cublasDgemmStridedBatched(
                        handle, opA, op(false), m, n, run, one, x.at, x.ld, stepA, y.at, y.ld, run, one, z.at, z.ld,
                        stepC, count);
        check(code, "gemmStridedBatched");
    }

    /** {@code Out += A·Aᵀ} in the lower triangle. */
    void addGram(Panel a, Panel out) {
        int lower = CUBLAS_FILL_MODE_LOWER;
        int n = out.cols();
        int k = a.cols();
        Pointer one = factor(out, true);
        Matrix x = new Matrix(a);
        Matrix z = new Matrix(out);
        int code = out.precision() == FLOAT32
                ? JCublas2.cublasSsyrk(handle, lower, op(false), n, k, one, x.at, x.ld, one, z.at, z.ld)
                : JCublas2.cublasDsyrk(handle, lower, op(false), n, k, one, x.at, x.ld, one, z.at, z.ld);
        check(code, "syrk");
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
        check(JCublas2.cublasDestroy(handle), "cublasDestroy");
    }

    private void sum(Panel a, boolean transposeA, boolean add, Panel out) {
        int opA = op(transposeA);
        int m = size(out.rows());
        int n = out.cols();
        Pointer one = factor(out, true);
        Pointer beta = factor(out, add);
        Matrix x = new Matrix(a);
        Matrix z = new Matrix(out);
        int code = out.precision() == FLOAT32
                ? JCublas2.cublasSgeam(handle, opA, op(false), m, n, one, x.at, x.ld, beta, z.at, z.ld, z.at, z.ld)
                : JCublas2.cublasDgeam(handle, opA, op(false), m, n, one, x.at, x.ld, beta, z.at, z.ld, z.at, z.ld);
        check(code, "geam");
    }

    private void check(int code, String call) {
        if (code != cublasStatus.CUBLAS_STATUS_SUCCESS) {
            throw Status.ofLibrary(
                    code == cublasStatus.CUBLAS_STATUS_ALLOC_FAILED, cublasStatus.stringFor(code), call, stream);
        }
    }

    private static Pointer factor(Panel like, boolean one) {
        return scalar(like.precision(), one ? 1 : 0);
    }

    private static int op(boolean transpose) {
        return transpose ? CUBLAS_OP_T : CUBLAS_OP_N;
    }

    private static int size(long rows) {
        if (rows > Integer.MAX_VALUE) {
            throw Failure.noResources("A panel of " + rows + " rows is past the limit of cuBLAS, " + Integer.MAX_VALUE
                    + ". Use more ranks, or a smaller --device-memory.");
        }
        return (int) rows;
    }
}
