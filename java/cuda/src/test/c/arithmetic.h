/*
 * The arithmetic, on operands that have been checked. Sums run in the operands' own
 * precision and one term after another, which is the least accurate order that hardware uses.
 */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Entry (i, j) is at i * down + j * across, so that a transpose only swaps the strides. */
typedef struct {
    void *data;
    size_t down, across;
} Strided;

typedef enum { WHOLE, LOWER, UPPER } Part;

/* C = alpha A B + beta C, where C is m by n and the sums have k terms. */
typedef struct {
    size_t m, n, k;
    double alpha, beta;
    Part part;
    bool tf32;
} Product;

typedef struct {
    size_t rows, columns;
    const int32_t *offsets, *indices;
    const void *values;
} Csr;

typedef struct {
    size_t element;
    void (*multiply)(Product p, Strided a, Strided b, Strided c);
    /* C = alpha A + beta B. */
    void (*add)(Product p, Strided a, Strided b, Strided c);
    /* B and C are row-major. */
    void (*multiply_sparse)(Product p, Csr a, bool transposed, Strided b, Strided c);
    double (*scalar)(const void *address);
} Arithmetic;

extern const Arithmetic FLOAT32, FLOAT64;
