package dsvd.cuda;

import static dsvd.cuda.Pointers.device;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static jcuda.cudaDataType.CUDA_R_32F;
import static jcuda.jcusparse.cusparseIndexBase.CUSPARSE_INDEX_BASE_ZERO;
import static jcuda.jcusparse.cusparseIndexType.CUSPARSE_INDEX_32I;
import static jcuda.jcusparse.cusparseOrder.CUSPARSE_ORDER_ROW;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import jcuda.jcublas.JCublas2;
import jcuda.jcublas.cublasHandle;
import jcuda.jcublas.cublasStatus;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseConstSpMatDescr;
import jcuda.jcusparse.cusparseDnMatDescr;
import jcuda.jcusparse.cusparseDnVecDescr;
import jcuda.libraryPropertyType;
import org.junit.jupiter.api.Test;

/** The calls that NVIDIA's own libraries answer with no device. Only tests/gpu/check-nvidia, which fetches them, runs it. */
class NvidiaLibrariesCheck {
    @Test
    void cublasLoadsAndFindsNoDevice() {
        int[] major = {0};
        assertThat(JCublas2.cublasGetProperty(libraryPropertyType.MAJOR_VERSION, major))
                .isZero();
        assertThat(major).containsExactly(12);
        assertThat(JCublas2.cublasCreate(new cublasHandle())).isEqualTo(cublasStatus.CUBLAS_STATUS_NOT_INITIALIZED);
    }

    @Test
    void cusparseTakesOurDescriptors() {
        cusparseConstSpMatDescr tile = new cusparseConstSpMatDescr();
        assertThat(JCusparse.cusparseCreateConstCsr(
                        tile,
                        5,
                        7,
                        9,
                        device(64),
                        device(128),
                        device(192),
                        CUSPARSE_INDEX_32I,
                        CUSPARSE_INDEX_32I,
                        CUSPARSE_INDEX_BASE_ZERO,
                        CUDA_R_32F))
                .isZero();
        long[] rows = {0};
        long[] cols = {0};
        long[] entries = {0};
        assertThat(JCusparse.cusparseSpMatGetSize(tile, rows, cols, entries)).isZero();
        assertThat(new long[] {rows[0], cols[0], entries[0]}).containsExactly(5, 7, 9);
        assertThat(JCusparse.cusparseDestroySpMat(tile)).isZero();

        cusparseDnMatDescr panel = new cusparseDnMatDescr();
        assertThat(JCusparse.cusparseCreateDnMat(panel, 7, 3, 2, device(256), CUDA_R_32F, CUSPARSE_ORDER_ROW))
                .isNotZero();
        assertThat(JCusparse.cusparseCreateDnMat(panel, 7, 3, 3, device(256), CUDA_R_32F, CUSPARSE_ORDER_ROW))
                .isZero();
        assertThat(JCusparse.cusparseDestroyDnMat(panel.asConst())).isZero();

        // A column of a panel may start at any element.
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
