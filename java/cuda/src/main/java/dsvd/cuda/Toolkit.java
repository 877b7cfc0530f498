package dsvd.cuda;

import dsvd.kernels.NativeLibrary;
import java.io.IOException;

/** A major version of cuBLAS and cuSPARSE. JCuda binds only those of CUDA 12. */
public enum Toolkit {
    CUDA_12(12),
    CUDA_13(13);

    /** The same in both. */
    static final String CUSPARSE_NAME = "libcusparse.so.12";

    final int major;

    Toolkit(int major) {
        this.major = major;
    }

    /** The first that the loader finds. A refusal says why CUDA 12 is not there. */
    static Toolkit find() throws IOException {
        boolean only13 = NativeLibrary.find(CUDA_12.cublasName()).isEmpty()
                && NativeLibrary.find(CUDA_13.cublasName()).isPresent();
        Toolkit toolkit = only13 ? CUDA_13 : CUDA_12;
        var _ = NativeLibrary.open(toolkit.cublasName());
        var _ = NativeLibrary.open(CUSPARSE_NAME);
        return toolkit;
    }

    String cublasName() {
        return "libcublas.so." + major;
    }

    Cublas cublas() {
        return this == CUDA_12 ? new Cublas12() : new Cublas13();
    }

    Cusparse cusparse(Stream stream, Cusparse.Check check) {
        return this == CUDA_12 ? new Cusparse12(stream, check) : new Cusparse13(stream, check);
    }

    @Override
    public String toString() {
        return "CUDA " + major;
    }
}
