/* The part of cuSPARSE's binary interface that the double serves. */
#pragma once

#ifdef NVIDIA_HEADERS
#include <cusparse.h>
#else
typedef enum {
    CUSPARSE_STATUS_SUCCESS = 0,
    CUSPARSE_STATUS_NOT_INITIALIZED = 1,
    CUSPARSE_STATUS_ALLOC_FAILED = 2,
    CUSPARSE_STATUS_INVALID_VALUE = 3,
    CUSPARSE_STATUS_EXECUTION_FAILED = 6,
} cusparseStatus_t;

typedef enum {
    CUSPARSE_OPERATION_NON_TRANSPOSE = 0,
    CUSPARSE_OPERATION_TRANSPOSE = 1,
} cusparseOperation_t;

typedef enum {
    CUSPARSE_INDEX_32I = 2,
} cusparseIndexType_t;

typedef enum {
    CUSPARSE_INDEX_BASE_ZERO = 0,
} cusparseIndexBase_t;

typedef enum {
    CUSPARSE_ORDER_ROW = 2,
} cusparseOrder_t;

typedef enum {
    CUSPARSE_SPMV_CSR_ALG1 = 2,
} cusparseSpMVAlg_t;

typedef enum {
    CUSPARSE_SPMM_CSR_ALG2 = 6,
} cusparseSpMMAlg_t;

typedef enum {
    CUSPARSE_ACTION_NUMERIC = 1,
} cusparseAction_t;

typedef enum {
    CUSPARSE_CSR2CSC_ALG1 = 1,
} cusparseCsr2CscAlg_t;

typedef enum {
    CUDA_R_32F = 0,
    CUDA_R_64F = 1,
} cudaDataType;

typedef struct cusparseContext *cusparseHandle_t;
typedef const struct cusparseSpMatDescr *cusparseConstSpMatDescr_t;
typedef struct cusparseDnMatDescr *cusparseDnMatDescr_t;
typedef const struct cusparseDnMatDescr *cusparseConstDnMatDescr_t;
typedef struct cusparseDnVecDescr *cusparseDnVecDescr_t;
typedef const struct cusparseDnVecDescr *cusparseConstDnVecDescr_t;
#endif
