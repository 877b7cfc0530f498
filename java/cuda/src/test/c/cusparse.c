/* libcusparse.so.12: SpMV, SpMM and the transpose, for 32-bit CSR and row-major operands. */
#include "api/sparse.h"
#include "arithmetic.h"
#include "simulator.h"
#include <stdlib.h>
#include <string.h>

#define INVALID CUSPARSE_STATUS_INVALID_VALUE

struct cusparseContext {
    CUcontext context;
    CUstream stream;
};

/* Stands for all three kinds of descriptor. A vector is a matrix of one column. */
typedef struct {
    int64_t rows, columns, leading, entries;
    const void *offsets, *indices, *values;
    cudaDataType type;
} Descriptor;

typedef struct {
    const Arithmetic *arithmetic;
    Product product;
    bool transposed;
    Descriptor a, b, c;
} Call;

#define ENTER_HANDLE(handle)                                                                       \
    ENTER(context, CUSPARSE_STATUS_NOT_INITIALIZED);                                               \
    REQUIRE(handle && handle->context == context, CUSPARSE_STATUS_NOT_INITIALIZED,                 \
            "%s: not a cuSPARSE handle of the current context", __func__)

cusparseStatus_t cusparseCreate(cusparseHandle_t *result) {
    ENTER(context, CUSPARSE_STATUS_NOT_INITIALIZED);
    *result = calloc(1, sizeof **result);
    (*result)->context = context;
    context->objects++;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
    ENTER_HANDLE(handle);
    handle->context = NULL;
    context->objects--;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, CUstream stream) {
    ENTER_HANDLE(handle);
    handle->stream = stream;
    return CUSPARSE_STATUS_SUCCESS;
}

static cusparseStatus_t describe(void *result, Descriptor d) {
    ENTER(context, CUSPARSE_STATUS_NOT_INITIALIZED);
    REQUIRE(d.rows > 0 && d.columns > 0 && d.entries > 0 && d.leading >= d.columns, INVALID,
            "descriptor of %ld by %ld, %ld entries, leading dimension %ld", d.rows, d.columns,
            d.entries, d.leading);
    REQUIRE(d.type == CUDA_R_32F || d.type == CUDA_R_64F, INVALID, "value type %d", d.type);
    Descriptor *kept = malloc(sizeof d);
    *kept = d;
    memcpy(result, &kept, sizeof kept);
    context->objects++;
    return CUSPARSE_STATUS_SUCCESS;
}

static cusparseStatus_t discard(const void *descriptor) {
    ENTER(context, CUSPARSE_STATUS_NOT_INITIALIZED);
    REQUIRE(descriptor, INVALID, "a descriptor that was never created is destroyed");
    free((void *)descriptor);
    context->objects--;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateConstCsr(cusparseConstSpMatDescr_t *result, int64_t rows,
                                        int64_t columns, int64_t entries, const void *offsets,
                                        const void *indices, const void *values,
                                        cusparseIndexType_t offset_type,
                                        cusparseIndexType_t index_type, cusparseIndexBase_t base,
                                        cudaDataType type) {
    REQUIRE(offset_type == CUSPARSE_INDEX_32I && index_type == CUSPARSE_INDEX_32I &&
                base == CUSPARSE_INDEX_BASE_ZERO && rows <= INT32_MAX && columns <= INT32_MAX &&
                entries <= rows * columns,
            INVALID, "cusparseCreateConstCsr: not a 32-bit, zero-based CSR matrix");
    return describe(result,
                    (Descriptor){rows, columns, columns, entries, offsets, indices, values, type});
}

cusparseStatus_t cusparseCreateDnMat(cusparseDnMatDescr_t *result, int64_t rows, int64_t columns,
                                     int64_t leading, void *values, cudaDataType type,
                                     cusparseOrder_t order) {
    REQUIRE(order == CUSPARSE_ORDER_ROW, INVALID, "cusparseCreateDnMat: order %d", order);
    return describe(result,
                    (Descriptor){rows, columns, leading, rows * columns, NULL, NULL, values, type});
}

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t *result, int64_t size, void *values,
                                     cudaDataType type) {
    return describe(result, (Descriptor){size, 1, 1, size, NULL, NULL, values, type});
}

cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t d) { return discard(d); }
cusparseStatus_t cusparseDestroyDnMat(cusparseConstDnMatDescr_t d) { return discard(d); }
cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t d) { return discard(d); }

/* It differs from tile to tile, so that a size asked for once and reused is found out. */
static size_t workspace_bytes(const void *matrix) {
    const Descriptor *a = matrix;
    return (size_t)(sim_setting("DSVD_DOUBLE_SPARSE_WORKSPACE", 64) + a->entries / 256 * 8);
}

/* cuSPARSE does not look at the indices: on hardware a bad one reads or writes anywhere. */
static bool well_formed(Csr a, int64_t entries) {
    REQUIRE(a.offsets[0] == 0 && a.offsets[a.rows] == entries, false,
            "CSR offsets run from %d to %d for %ld entries", a.offsets[0], a.offsets[a.rows],
            entries);
    for (size_t row = 0; row < a.rows; row++)
        REQUIRE(a.offsets[row] <= a.offsets[row + 1], false, "CSR offsets fall at row %zu", row);
    for (int64_t e = 0; e < entries; e++)
        REQUIRE((size_t)a.indices[e] < a.columns, false, "CSR index %d in %zu columns",
                a.indices[e], a.columns);
    return true;
}

static bool run(CUcontext context, Operation *operation) {
    const Call *call = operation->arguments;
    const Span *spans = operation->spans;
    Csr a = {(size_t)call->a.rows, (size_t)call->a.columns, (const int32_t *)spans[1].data,
             (const int32_t *)spans[2].data, spans[0].data};
    memset(spans[5].data, 0xff, spans[5].width);
    if (!well_formed(a, call->a.entries)) context->sticky_error = CUDA_ERROR_ILLEGAL_ADDRESS;
    else
        call->arithmetic->multiply_sparse(call->product, a, call->transposed,
                                          (Strided){spans[3].data, (size_t)call->b.leading, 1},
                                          (Strided){spans[4].data, (size_t)call->c.leading, 1});
    return true;
}

static bool add_array(Operation *operation, const void *address, size_t element, int64_t length,
                      bool written) {
    return sim_add_matrix(operation, address, element, (size_t)length, 1, (size_t)length, written);
}

static bool add_dense(Operation *operation, const Descriptor *d, size_t element, bool written) {
    if (d->leading == d->columns)
        return add_array(operation, d->values, element, d->entries, written);
    return sim_add_matrix(operation, d->values, element, (size_t)d->columns, (size_t)d->rows,
                          (size_t)d->leading, written);
}

static cusparseStatus_t submit(const char *name, cusparseHandle_t handle, cusparseOperation_t op,
                               const void *alpha, const Descriptor *a, const Descriptor *b,
                               const void *beta, const Descriptor *c, cudaDataType type,
                               void *workspace) {
    ENTER_HANDLE(handle);
    if (!sim_load_kernels(context, SPARSE_KERNELS)) return CUSPARSE_STATUS_ALLOC_FAILED;
    bool transposed = op == CUSPARSE_OPERATION_TRANSPOSE;
    REQUIRE((uint64_t)c->values % 16 == 0, INVALID, "%s: the result is not aligned to 16", name);
    REQUIRE(a->type == type && b->type == type && c->type == type, INVALID, "%s: mixed types", name);
    REQUIRE(b->rows == (transposed ? a->rows : a->columns) && b->columns == c->columns &&
                c->rows == (transposed ? a->columns : a->rows),
            INVALID, "%s: the shapes do not agree", name);
    const Arithmetic *arithmetic = type == CUDA_R_32F ? &FLOAT32 : &FLOAT64;
    Product product = {.m = (size_t)c->rows,
                       .n = (size_t)c->columns,
                       .alpha = arithmetic->scalar(alpha),
                       .beta = arithmetic->scalar(beta)};
    Call call = {arithmetic, product, transposed, *a, *b, *c};
    Operation operation = {.name = name, .run = run};
    if (!add_array(&operation, a->values, arithmetic->element, a->entries, false) ||
        !add_array(&operation, a->offsets, 4, a->rows + 1, false) ||
        !add_array(&operation, a->indices, 4, a->entries, false) ||
        !add_dense(&operation, b, arithmetic->element, false) ||
        !add_dense(&operation, c, arithmetic->element, true) ||
        !add_array(&operation, workspace, 8, (int64_t)(workspace_bytes(a) + 7) / 8, true))
        return INVALID;
    REQUIRE(!sim_overlap(&operation.spans[3], &operation.spans[4]), INVALID,
            "%s: the result overlaps an operand", name);
    CUresult result = sim_enqueue(context, handle->stream, operation, &call, sizeof call);
    return result ? CUSPARSE_STATUS_EXECUTION_FAILED : CUSPARSE_STATUS_SUCCESS;
}

/* cuSPARSE sorts the entries, with room for a key and a position of each. */
static int64_t sorting_words(int entries) { return entries + 1L; }

static bool run_transpose(CUcontext context, Operation *operation) {
    const Descriptor *shape = operation->arguments;
    const Span *spans = operation->spans;
    Csr a = {(size_t)shape->rows, (size_t)shape->columns, (const int32_t *)spans[1].data,
             (const int32_t *)spans[2].data, spans[0].data};
    if (!well_formed(a, shape->entries)) {
        context->sticky_error = CUDA_ERROR_ILLEGAL_ADDRESS;
        return true;
    }
    size_t element = spans[0].width / (size_t)shape->entries;
    int32_t *offsets = memset(spans[4].data, 0, spans[4].width), *rows = (int32_t *)spans[5].data;
    for (int64_t e = 0; e < shape->entries; e++) offsets[a.indices[e]]++;
    for (size_t column = 0; column < a.columns; column++) offsets[column + 1] += offsets[column];
    for (size_t row = a.rows; row-- > 0;)
        for (int32_t e = a.offsets[row]; e < a.offsets[row + 1]; e++) {
            size_t to = (size_t)--offsets[a.indices[e]];
            rows[to] = (int32_t)row;
            memcpy(spans[3].data + to * element, spans[0].data + (size_t)e * element, element);
        }
    memset(spans[6].data, 0xff, spans[6].width);
    return true;
}

cusparseStatus_t cusparseCsr2cscEx2(cusparseHandle_t handle, int rows, int columns, int entries,
                                    const void *values, const int *offsets, const int *indices,
                                    void *to_values, int *to_offsets, int *to_indices,
                                    cudaDataType type, cusparseAction_t action,
                                    cusparseIndexBase_t base, cusparseCsr2CscAlg_t algorithm,
                                    void *workspace) {
    ENTER_HANDLE(handle);
    REQUIRE(action == CUSPARSE_ACTION_NUMERIC && base == CUSPARSE_INDEX_BASE_ZERO &&
                algorithm == CUSPARSE_CSR2CSC_ALG1 && (uint64_t)workspace % 256 == 0,
            INVALID, "csr2csc: bad action, base, algorithm or alignment");
    size_t element = type == CUDA_R_32F ? 4 : 8;
    Operation operation = {.name = "csr2csc", .run = run_transpose};
    if (!add_array(&operation, values, element, entries, false) ||
        !add_array(&operation, offsets, 4, rows + 1L, false) ||
        !add_array(&operation, indices, 4, entries, false) ||
        !add_array(&operation, to_values, element, entries, true) ||
        !add_array(&operation, to_offsets, 4, columns + 1L, true) ||
        !add_array(&operation, to_indices, 4, entries, true) ||
        !add_array(&operation, workspace, 8, sorting_words(entries), true))
        return INVALID;
    for (int i = 3; i < operation.span_count; i++)
        for (int j = 0; j < i; j++)
            REQUIRE(!sim_overlap(&operation.spans[i], &operation.spans[j]), INVALID,
                    "csr2csc: a result overlaps another array");
    Descriptor shape = {.rows = rows, .columns = columns, .entries = entries};
    CUresult result = sim_enqueue(context, handle->stream, operation, &shape, sizeof shape);
    return result ? CUSPARSE_STATUS_EXECUTION_FAILED : CUSPARSE_STATUS_SUCCESS;
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
cusparseStatus_t cusparseSpMV_bufferSize(cusparseHandle_t handle, cusparseOperation_t op,
                                         const void *alpha, cusparseConstSpMatDescr_t a,
                                         cusparseConstDnVecDescr_t x, const void *beta,
                                         cusparseDnVecDescr_t y, cudaDataType type,
                                         cusparseSpMVAlg_t algorithm, size_t *bytes) {
    ENTER_HANDLE(handle);
    *bytes = workspace_bytes(a);
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSpMM_bufferSize(cusparseHandle_t handle, cusparseOperation_t opA,
                                         cusparseOperation_t opB, const void *alpha,
                                         cusparseConstSpMatDescr_t a, cusparseConstDnMatDescr_t b,
                                         const void *beta, cusparseDnMatDescr_t c,
                                         cudaDataType type, cusparseSpMMAlg_t algorithm,
                                         size_t *bytes) {
    ENTER_HANDLE(handle);
    *bytes = workspace_bytes(a);
    return CUSPARSE_STATUS_SUCCESS;
}
cusparseStatus_t cusparseCsr2cscEx2_bufferSize(cusparseHandle_t handle, int rows, int columns,
                                               int entries, const void *values, const int *offsets,
                                               const int *indices, void *to_values, int *to_offsets,
                                               int *to_indices, cudaDataType type,
                                               cusparseAction_t action, cusparseIndexBase_t base,
                                               cusparseCsr2CscAlg_t algorithm, size_t *bytes) {
    ENTER_HANDLE(handle);
    *bytes = 8 * (size_t)sorting_words(entries);
    return CUSPARSE_STATUS_SUCCESS;
}

#pragma GCC diagnostic pop

cusparseStatus_t cusparseSpMV(cusparseHandle_t handle, cusparseOperation_t op, const void *alpha,
                              cusparseConstSpMatDescr_t a, cusparseConstDnVecDescr_t x,
                              const void *beta, cusparseDnVecDescr_t y, cudaDataType type,
                              cusparseSpMVAlg_t algorithm, void *workspace) {
    REQUIRE(algorithm == CUSPARSE_SPMV_CSR_ALG1, INVALID, "spmv: algorithm %d", algorithm);
    return submit(op ? "spmv-transposed" : "spmv", handle, op, alpha, (const void *)a,
                  (const void *)x, beta, (void *)y, type, workspace);
}

cusparseStatus_t cusparseSpMM(cusparseHandle_t handle, cusparseOperation_t opA,
                              cusparseOperation_t opB, const void *alpha,
                              cusparseConstSpMatDescr_t a, cusparseConstDnMatDescr_t b,
                              const void *beta, cusparseDnMatDescr_t c, cudaDataType type,
                              cusparseSpMMAlg_t algorithm, void *workspace) {
    REQUIRE(algorithm == CUSPARSE_SPMM_CSR_ALG2 && opB == CUSPARSE_OPERATION_NON_TRANSPOSE, INVALID,
            "spmm: algorithm %d, or a transposed dense operand", algorithm);
    return submit(opA ? "spmm-transposed" : "spmm", handle, opA, alpha, (const void *)a,
                  (const void *)b, beta, (void *)c, type, workspace);
}
