/* Compiled twice: REAL is float or double, and NAME is FLOAT32 or FLOAT64. */
#include "arithmetic.h"
#include <stdlib.h>
#include <string.h>

#define AT(matrix, i, j) (((REAL *)(matrix).data)[(i) * (matrix).down + (j) * (matrix).across])

enum { STRIP = 32 };

/* Tensor cores keep 10 bits of a float's fraction. */
static REAL operand(REAL value, bool tf32) {
    if (!tf32 || sizeof value != sizeof(uint32_t)) return value;
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= ~0x1fffU;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

/* As in BLAS, a factor of 0 means that the other one is not read. */
static REAL scaled(double factor, const REAL *value) {
    return factor == 0 ? 0 : (REAL)factor * *value;
}

__attribute__((target_clones("avx2", "default"))) static void
strip_times_column(size_t k, const REAL *strip, const REAL *column, REAL *result) {
    REAL sums[STRIP] = {0};
    for (size_t l = 0; l < k; l++)
        for (size_t i = 0; i < STRIP; i++) sums[i] += strip[l * STRIP + i] * column[l];
    memcpy(result, sums, sizeof sums);
}

static void multiply(Product p, Strided a, Strided b, Strided c) {
    REAL *strip = calloc(p.k * (STRIP + p.n), sizeof(REAL)), *columns = strip + p.k * STRIP;
    for (size_t j = 0; j < p.n; j++)
        for (size_t l = 0; l < p.k; l++) columns[j * p.k + l] = operand(AT(b, l, j), p.tf32);
    for (size_t top = 0; top < p.m; top += STRIP) {
        size_t rows = p.m - top < STRIP ? p.m - top : STRIP;
        for (size_t l = 0; l < p.k; l++)
            for (size_t i = 0; i < rows; i++)
                strip[l * STRIP + i] = operand(AT(a, top + i, l), p.tf32);
        for (size_t j = 0; j < p.n; j++) {
            REAL sums[STRIP];
            strip_times_column(p.k, strip, columns + j * p.k, sums);
            for (size_t i = top; i < top + rows; i++)
                if (p.part == WHOLE || (p.part == LOWER ? i >= j : i <= j))
                    AT(c, i, j) = (REAL)p.alpha * sums[i - top] + scaled(p.beta, &AT(c, i, j));
        }
    }
    free(strip);
}

static void add(Product p, Strided a, Strided b, Strided c) {
    for (size_t j = 0; j < p.n; j++)
        for (size_t i = 0; i < p.m; i++)
            AT(c, i, j) = scaled(p.alpha, &AT(a, i, j)) + scaled(p.beta, &AT(b, i, j));
}

static void multiply_sparse(Product p, Csr a, bool transposed, Strided b, Strided c) {
    const REAL *values = a.values;
    if (p.beta != 1)
        for (size_t i = 0; i < p.m; i++)
            for (size_t j = 0; j < p.n; j++) AT(c, i, j) = scaled(p.beta, &AT(c, i, j));
    for (size_t row = 0; row < a.rows; row++)
        for (int32_t e = a.offsets[row]; e < a.offsets[row + 1]; e++) {
            size_t column = (size_t)a.indices[e];
            REAL *to = &AT(c, transposed ? column : row, 0);
            const REAL *from = &AT(b, transposed ? row : column, 0);
            for (size_t j = 0; j < p.n; j++) to[j] += (REAL)p.alpha * (values[e] * from[j]);
        }
}

static double scalar(const void *address) { return *(const REAL *)address; }

const Arithmetic NAME = {sizeof(REAL), multiply, add, multiply_sparse, scalar};
