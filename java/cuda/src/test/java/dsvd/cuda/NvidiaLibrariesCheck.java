package dsvd.cuda;

import static dsvd.cuda.Pointers.device;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static jcuda.cudaDataType.CUDA_R_32F;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import jcuda.jcublas.cublasStatus;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseDnVecDescr;
import org.junit.jupiter.api.Test;

/** The calls that NVIDIA's own libraries answer with no device. Only tests/gpu/check-nvidia, which fetches them, runs it. */
class NvidiaLibrariesCheck {
    private static final Toolkit TOOLKIT = Toolkit.valueOf("CUDA_" + System.getenv("DSVD_TEST_CUDA"));

    @Test
    void cublasIsFoundAndFindsNoDevice() throws IOException {
        assertThat(Toolkit.find()).isEqualTo(TOOLKIT);
        assertThat(TOOLKIT.cublas().create()).isEqualTo(cublasStatus.CUBLAS_STATUS_NOT_INITIALIZED);
    }

    @Test
    void cusparseTakesOurDescriptors() {
        ForeignCalls cusparse = new ForeignCalls(Toolkit.CUSPARSE_NAME);
        assertThat(cusparse.call(
                        "cusparseCreateConstCsr",
                        cusparse.cell(),
                        5,
                        7,
                        9,
                        64,
                        128,
                        192,
                        Cusparse.INDEX,
                        Cusparse.INDEX,
                        Cusparse.BASE,
                        CUDA_R_32F))
                .isZero();
        long tile = cusparse.answer();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment sizes = arena.allocate(JAVA_LONG, 3);
            long at = sizes.address();
            assertThat(cusparse.call("cusparseSpMatGetSize", tile, at, at + 8, at + 16))
                    .isZero();
            assertThat(sizes.toArray(JAVA_LONG)).containsExactly(5, 7, 9);
        }
        assertThat(cusparse.call("cusparseDestroySpMat", tile)).isZero();

        assertThat(cusparse.call("cusparseCreateDnMat", cusparse.cell(), 7, 3, 2, 256, CUDA_R_32F, Cusparse.BY_ROWS))
                .isNotZero();
        assertThat(cusparse.call("cusparseCreateDnMat", cusparse.cell(), 7, 3, 3, 256, CUDA_R_32F, Cusparse.BY_ROWS))
                .isZero();
        assertThat(cusparse.call("cusparseDestroyDnMat", cusparse.answer())).isZero();

        // The column that is read may start at any element.
        assertThat(cusparse.call("cusparseCreateDnVec", cusparse.cell(), 7, 260, CUDA_R_32F))
                .isZero();
        assertThat(cusparse.call("cusparseDestroyDnVec", cusparse.answer())).isZero();
    }

    @Test
    void jcusparseLoadsOnCuda12() {
        assumeTrue(TOOLKIT == Toolkit.CUDA_12);
        cusparseDnVecDescr column = new cusparseDnVecDescr();
        assertThat(JCusparse.cusparseCreateDnVec(column, 7, device(260), CUDA_R_32F))
                .isZero();
        assertThat(JCusparse.cusparseDestroyDnVec(column.asConst())).isZero();
    }

    @Test
    void ncclMakesIdsAndRefusesToJoinWithoutADevice() {
        Nccl nccl = new Nccl();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment version = arena.allocate(JAVA_INT);
            nccl.call("ncclGetVersion", version.address());
            assertThat(version.get(JAVA_INT, 0)).isBetween(20_000, 29_999);
        }
        assertThat(nccl.describe(Nccl.NCCL_INVALID_USAGE)).startsWith("invalid usage");
        byte[] id = nccl.newId();
        assertThat(id).hasSize(Nccl.NCCL_UNIQUE_ID_BYTES).isNotEqualTo(nccl.newId());
        assertThatThrownBy(() -> nccl.join(id, 0, 1))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("unhandled cuda error");
    }
}
