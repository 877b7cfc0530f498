/* libcublas.so.12: gemm, its strided batch, syrk and geam. */
#include "api/blas.h"
#include "arithmetic.h"
#include "simulator.h"
#include <stdlib.h>

enum { LEAST_WORKSPACE = 16 << 10 };

struct cublasContext {
    CUcontext context;
    CUstream stream;
    void *workspace;
    size_t workspace_bytes;
    bool tf32;
};

typedef struct {
    const void *address;
    int leading;
    cublasOperation_t op;
    long long stride;
} Operand;

typedef struct {
    const char *name;
    const Arithmetic *arithmetic;
    bool is_sum;
    int m, n, k, batch;
    const void *alpha, *beta;
    Operand a, b, c;
    Product product;
} Call;

#define ENTER_HANDLE(handle)                                                                       \
    ENTER(context, CUBLAS_STATUS_NOT_INITIALIZED);                                                 \
    REQUIRE(handle && handle->context == context, CUBLAS_STATUS_NOT_INITIALIZED,                   \
            "%s: not a cuBLAS handle of the current context", __func__)

cublasStatus_t cublasCreate_v2(cublasHandle_t *result) {
    ENTER(context, CUBLAS_STATUS_NOT_INITIALIZED);
    *result = calloc(1, sizeof **result);
    (*result)->context = context;
    context->objects++;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy_v2(cublasHandle_t handle) {
    ENTER_HANDLE(handle);
    handle->context = NULL;
    context->objects--;
    return CUBLAS_STATUS_SUCCESS;
}

/* As in cuBLAS, a change of stream drops the workspace. */
cublasStatus_t cublasSetStream_v2(cublasHandle_t handle, CUstream stream) {
    ENTER_HANDLE(handle);
    handle->stream = stream;
    handle->workspace_bytes = 0;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetWorkspace_v2(cublasHandle_t handle, void *workspace, size_t bytes) {
    ENTER_HANDLE(handle);
    REQUIRE((uint64_t)workspace % 256 == 0, CUBLAS_STATUS_INVALID_VALUE,
            "cublasSetWorkspace: not aligned to 256 bytes");
    handle->workspace = workspace;
    handle->workspace_bytes = bytes;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetMathMode(cublasHandle_t handle, cublasMath_t mode) {
    ENTER_HANDLE(handle);
    REQUIRE(mode == CUBLAS_DEFAULT_MATH || mode == CUBLAS_TF32_TENSOR_OP_MATH,
            CUBLAS_STATUS_INVALID_VALUE, "cublasSetMathMode: mode %d", mode);
    handle->tf32 = mode == CUBLAS_TF32_TENSOR_OP_MATH;
    sim_trace(context, "math tf32=%d", handle->tf32);
    return CUBLAS_STATUS_SUCCESS;
}

static Strided view(const Call *call, const Operand *operand, const Span *span, int member) {
    char *data = span->data + (size_t)(member * operand->stride) * call->arithmetic->element;
    size_t leading = (size_t)operand->leading;
    return operand->op == CUBLAS_OP_N ? (Strided){data, 1, leading} : (Strided){data, leading, 1};
}

static bool run(CUcontext context, Operation *operation) {
    (void)context;
    const Call *call = operation->arguments;
    const Span *spans = operation->spans;
    for (int i = 0; i < call->batch; i++)
        (call->is_sum ? call->arithmetic->add : call->arithmetic->multiply)(
            call->product, view(call, &call->a, &spans[0], i), view(call, &call->b, &spans[1], i),
            view(call, &call->c, &spans[2], i));
    return true;
}

/* Adds an operand that is `rows` by `columns` after its transposition. */
static bool add_operand(Operation *operation, const Call *call, const Operand *x, int rows,
                        int columns) {
    REQUIRE((x->op == CUBLAS_OP_N || x->op == CUBLAS_OP_T) && x->leading > 0 && x->stride >= 0,
            false, "%s: bad transposition, leading dimension or stride", call->name);
    size_t height = (size_t)(x->op == CUBLAS_OP_N ? rows : columns);
    size_t width = (size_t)(x->op == CUBLAS_OP_N ? columns : rows);
    size_t element = call->arithmetic->element, leading = (size_t)x->leading;
    if (!sim_add_matrix(operation, x->address, element, height, width, leading, x == &call->c))
        return false;
    /* A batch is covered by lengthening the runs, or failing that by one run over all of it. */
    Span *span = &operation->spans[operation->span_count - 1];
    span->width += (size_t)((call->batch - 1) * x->stride) * element;
    if (span->width > span->pitch) {
        span->pitch = span->width += (span->height - 1) * span->pitch;
        span->height = 1;
    }
    return true;
}

/* Only geam may work in place, and only on an operand laid out like its result. */
static bool aliasing_allowed(const Call *call, const Operation *operation) {
    for (int i = 0; i < 2; i++) {
        const Operand *x = i == 0 ? &call->a : &call->b;
        bool in_place = call->is_sum && x->address == call->c.address &&
                        x->leading == call->c.leading && x->op == CUBLAS_OP_N;
        REQUIRE(in_place || !sim_overlap(&operation->spans[i], &operation->spans[2]), false,
                "%s: the result overlaps an operand", call->name);
    }
    return true;
}

static cublasStatus_t submit(cublasHandle_t handle, Call call) {
    ENTER_HANDLE(handle);
    if (!sim_load_kernels(context, BLAS_KERNELS)) return CUBLAS_STATUS_ALLOC_FAILED;
    const cublasStatus_t invalid = CUBLAS_STATUS_INVALID_VALUE;
    REQUIRE(call.m > 0 && call.n > 0 && call.k > 0 && call.batch > 0, invalid,
            "%s: sizes %d, %d, %d, batch %d", call.name, call.m, call.n, call.k, call.batch);
    REQUIRE(handle->workspace_bytes >= LEAST_WORKSPACE, invalid,
            "%s: with a workspace of %zu bytes cuBLAS would allocate or fail", call.name,
            handle->workspace_bytes);
    REQUIRE(!sim_is_device_address(call.alpha) && !sim_is_device_address(call.beta), invalid,
            "%s: the factors must be on the host", call.name);
    REQUIRE(call.batch == 1 || call.c.stride >= (long long)call.c.leading * (call.n - 1) + call.m,
            invalid, "%s: the results of the batch overlap", call.name);
    call.product = (Product){.m = (size_t)call.m,
                             .n = (size_t)call.n,
                             .k = (size_t)call.k,
                             .alpha = call.arithmetic->scalar(call.alpha),
                             .beta = call.arithmetic->scalar(call.beta),
                             .part = call.product.part,
                             .tf32 = handle->tf32};
    Operation operation = {.name = call.name, .run = run};
    size_t scratch = handle->workspace_bytes;
    if (!add_operand(&operation, &call, &call.a, call.m, call.is_sum ? call.n : call.k) ||
        !add_operand(&operation, &call, &call.b, call.is_sum ? call.m : call.k, call.n) ||
        !add_operand(&operation, &call, &call.c, call.m, call.n) ||
        !sim_add_matrix(&operation, handle->workspace, 1, scratch, 1, scratch, true) ||
        !aliasing_allowed(&call, &operation))
        return invalid;
    for (int i = 0; i < 3; i++)
        REQUIRE(!sim_overlap(&operation.spans[i], &operation.spans[3]), invalid,
                "%s: an operand lies in the workspace", call.name);
    CUresult result = sim_enqueue(context, handle->stream, operation, &call, sizeof call);
    return result ? CUBLAS_STATUS_EXECUTION_FAILED : CUBLAS_STATUS_SUCCESS;
}

#define ROUTINES(P, T, ARITHMETIC)                                                                 \
    cublasStatus_t cublas##P##gemmStridedBatched(                                                  \
        cublasHandle_t handle, cublasOperation_t opA, cublasOperation_t opB, int m, int n, int k,  \
        const T *alpha, const T *a, int lda, long long strideA, const T *b, int ldb,               \
        long long strideB, const T *beta, T *c, int ldc, long long strideC, int batch) {           \
        return submit(handle, (Call){"gemm", &ARITHMETIC, false, m, n, k, batch, alpha, beta,      \
                                     {a, lda, opA, strideA}, {b, ldb, opB, strideB},               \
                                     {c, ldc, CUBLAS_OP_N, strideC}, {.part = WHOLE}});            \
    }                                                                                              \
    cublasStatus_t cublas##P##gemm_v2(cublasHandle_t handle, cublasOperation_t opA,                \
                                      cublasOperation_t opB, int m, int n, int k, const T *alpha,  \
                                      const T *a, int lda, const T *b, int ldb, const T *beta,     \
                                      T *c, int ldc) {                                             \
        return cublas##P##gemmStridedBatched(handle, opA, opB, m, n, k, alpha, a, lda, 0, b, ldb,  \
                                             0, beta, c, ldc, 0, 1);                               \
    }                                                                                              \
    cublasStatus_t cublas##P##syrk_v2(cublasHandle_t handle, cublasFillMode_t fill,                \
                                      cublasOperation_t op, int n, int k, const T *alpha,          \
                                      const T *a, int lda, const T *beta, T *c, int ldc) {         \
        cublasOperation_t other = op == CUBLAS_OP_N ? CUBLAS_OP_T : CUBLAS_OP_N;                   \
        Part part = fill == CUBLAS_FILL_MODE_LOWER ? LOWER : UPPER;                                \
        return submit(handle, (Call){"syrk", &ARITHMETIC, false, n, n, k, 1, alpha, beta,          \
                                     {a, lda, op, 0}, {a, lda, other, 0},                          \
                                     {c, ldc, CUBLAS_OP_N, 0}, {.part = part}});                   \
    }                                                                                              \
    cublasStatus_t cublas##P##geam(cublasHandle_t handle, cublasOperation_t opA,                   \
                                   cublasOperation_t opB, int m, int n, const T *alpha,            \
                                   const T *a, int lda, const T *beta, const T *b, int ldb, T *c,  \
                                   int ldc) {                                                      \
        return submit(handle, (Call){"geam", &ARITHMETIC, true, m, n, 1, 1, alpha, beta,           \
                                     {a, lda, opA, 0}, {b, ldb, opB, 0},                           \
                                     {c, ldc, CUBLAS_OP_N, 0}, {.part = WHOLE}});                  \
    }

ROUTINES(S, float, FLOAT32)
ROUTINES(D, double, FLOAT64)
