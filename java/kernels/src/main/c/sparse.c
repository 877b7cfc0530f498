// Passes over CSR rows. X and Z are kept as lines: the LINE_BYTES that one column of the matrix has in each, so that an
// entry finds all that it needs in one place. This source is compiled for each size of a line and of an index.
//
// Lines are `step` values apart. Where a column's X and Z lie side by side, the gather brings in what the scatter
// needs.
#include "vectors.h"

#define SIZED_(name, bytes) KERNEL(name##bytes)
#define SIZED(name, bytes) SIZED_(name, bytes)

#if INDEX_BYTES == 2
typedef uint16_t column_index;
#define ROWS SIZED(short_rows, LINE_BYTES)
#else
typedef int32_t column_index;
#define ROWS SIZED(rows, LINE_BYTES)
#endif

enum {
    LINE = LINE_BYTES / REAL_BYTES,
    VECTORS = LINE_BYTES / VECTOR_BYTES,
    // One row in 2^SAMPLE_BITS has its columns moved to the second level of their sums.
    SAMPLE_BITS = 8
};

typedef union {
    vector vectors[VECTORS];
    real values[LINE];
} Line;

// Fetches `bytes` from the line of a column on.
INLINE void fetch(const real *lines, int64_t step, int32_t column, const int bytes) {
    UNROLLED for (int at = 0; at < bytes; at += CACHE_LINE) {
        __builtin_prefetch((const void *)((uintptr_t)(lines + column * step) + (uintptr_t)at), 1, 3);
    }
}

// The product of one row with X. It fetches `fetched` bytes for the entry `ahead` places on, across the ends of rows.
INLINE Line gather(int64_t first, int64_t end, const column_index *indices, const stored *values, const real *x,
                   int64_t step, int64_t ahead, const int fetched) {
    Line even;
    Line odd;
    UNROLLED for (int v = 0; v < VECTORS; v++) { even.vectors[v] = odd.vectors[v] = (vector){0}; }
    int64_t entry = first;
    for (; entry + 1 < end; entry += 2) {
        fetch(x, step, indices[entry + ahead], fetched);
        fetch(x, step, indices[entry + ahead + 1], fetched);
        const real *one = x + indices[entry] * step;
        const real *other = x + indices[entry + 1] * step;
        UNROLLED for (int v = 0; v < VECTORS; v++) {
            even.vectors[v] += load(one + v * LANES) * stored_value(values, entry);
            odd.vectors[v] += load(other + v * LANES) * stored_value(values, entry + 1);
        }
    }
    if (entry < end) {
        fetch(x, step, indices[entry + ahead], fetched);
        const real *last = x + indices[entry] * step;
        UNROLLED for (int v = 0; v < VECTORS; v++) {
            even.vectors[v] += load(last + v * LANES) * stored_value(values, entry);
        }
    }
    UNROLLED for (int v = 0; v < VECTORS; v++) { even.vectors[v] += odd.vectors[v]; }
    return even;
}

INLINE void scatter(int64_t first, int64_t end, const column_index *indices, const stored *values, Line y, real *z,
                    int64_t step, int64_t ahead, const int fetched) {
    for (int64_t entry = first; entry < end; entry++) {
        fetch(z, step, indices[entry + ahead], fetched);
        real *line = z + indices[entry] * step;
        const real value = stored_value(values, entry);
        UNROLLED for (int v = 0; v < VECTORS; v++) {
            store(line + v * LANES, load(line + v * LANES) + y.vectors[v] * value);
        }
    }
}

// The first entry of a row that is not left of `column`.
INLINE int64_t entry_at(int64_t first, int64_t end, const column_index *indices, int64_t column) {
    for (int64_t count = end - first; count > 0;) {
        const int64_t half = count / 2;
        const int before = indices[first + half] < column;
        first += before ? half + 1 : 0;
        count = before ? count - half - 1 : half;
    }
    return first;
}

// Draining all of Z often would cost more than the pass. Only columns with many entries need it, and those are the ones
// that a sample of rows meets. The choice is hashed, so that no period in the matrix can hide a column.
INLINE int is_sampled(int64_t row) {
    const uint64_t hash = ((uint64_t)row + 1) * 0x9E3779B97F4A7C15U;
    return ((hash ^ (hash >> 32U)) * 0xD6E8FEB86659FD93U) >> (64U - SAMPLE_BITS) == 0;
}

// Moves lines of Z to `totals`. With `slots`, those are lines in the order of their first use, so that few pages are
// touched: slots[0] counts them, and slots[1 + column] is a column's, from 1. Without, they are a matrix like Z.
static void drain(int64_t count, const column_index *columns, int64_t cols, real *z, int64_t step, real *totals,
                  int64_t ldt, int32_t *slots) {
    for (int64_t entry = 0; entry < count; entry++) {
        const int64_t column = columns[entry];
        real *line = z + column * step;
        if (slots && !slots[1 + column]) {
            memset(totals + (int64_t)slots[0] * LINE, 0, LINE_BYTES);
            slots[1 + column] = ++slots[0];
        }
        real *total = slots ? totals + (slots[1 + column] - 1L) * LINE : totals + column;
        for (int64_t j = 0; j < cols; j++) {
            total[slots ? j : j * ldt] += line[j];
        }
        memset(line, 0, LINE_BYTES);
    }
}

// For `rows` rows, of which the first is `first_row` of the matrix. With x, a row's Y is its product with X, and is
// written to y if there is one; without, it is read from y. With z, it is added to the lines from `left` up to `right`,
// or to all if `right` is negative. `distance` is how many entries ahead lines are fetched, among the `entries` of the
// tile; 0 for never.
void ROWS(int64_t rows, int64_t first_row, const int32_t *starts, const column_index *indices, const stored *values,
          int64_t entries, int64_t distance, int64_t cols, const real *x, real *y, int64_t ldy, real *z, int64_t step,
          int64_t left, int64_t right, real *totals, int64_t ldt, int32_t *slots) {
    for (int64_t row = 0; row < rows; row++) {
        int64_t first = starts[row];
        int64_t end = starts[row + 1];
        const int64_t ahead = least(distance, entries - end);
        Line product;
        if (!x) {
            Line given = {0};
            for (int64_t j = 0; j < cols; j++) {
                given.values[j] = y[j * ldy + row];
            }
            product = given;
        } else if (!distance) {
            product = gather(first, end, indices, values, x, step, 0, 0);
        } else if (z) {
            product = gather(first, end, indices, values, x, step, ahead, 2 * LINE_BYTES);
        } else {
            product = gather(first, end, indices, values, x, step, ahead, LINE_BYTES);
        }
        if (x && y) {
            const Line result = product;
            for (int64_t j = 0; j < cols; j++) {
                y[j * ldy + row] = result.values[j];
            }
        }
        if (!z) {
            continue;
        }
        if (right >= 0) {
            first = entry_at(first, end, indices, left);
            end = entry_at(first, end, indices, right);
        }
        if (x || !distance) {
            scatter(first, end, indices, values, product, z, step, 0, 0);
        } else {
            scatter(first, end, indices, values, product, z, step, ahead, LINE_BYTES);
        }
        if (totals && is_sampled(first_row + row)) {
            drain(end - first, indices + first, cols, z, step, totals, ldt, slots);
        }
    }
}

#if INDEX_BYTES == 4
// Starts `count` pairs of lines: those of X from the rows of `from` if there is one, and those of Z as zeros.
void SIZED(pack, LINE_BYTES)(int64_t count, int64_t cols, const real *from, int64_t ld, real *x, real *z,
                             int64_t step) {
    for (int64_t row = 0; row < count; row++) {
        if (from && cols == LINE) {
            UNROLLED for (int j = 0; j < LINE; j++) { x[row * step + j] = from[j * ld + row]; }
        } else if (from) {
            memset(x + row * step, 0, LINE_BYTES);
            for (int64_t j = 0; j < cols; j++) {
                x[row * step + j] = from[j * ld + row];
            }
        }
        memset(z + row * step, 0, LINE_BYTES);
    }
}

// Adds `count` lines of Z to the rows of `to`. With `slots`, one for each line, their second level is added too.
void SIZED(unpack, LINE_BYTES)(int64_t count, int64_t cols, real *z, int64_t step, const real *totals,
                               const int32_t *slots, real *to, int64_t ld) {
    enum { RUN = 64 };
    for (int64_t first = 0; first < count; first += RUN) {
        const int64_t end = least(count, first + RUN);
        for (int64_t row = first; row < end; row++) {
            __builtin_prefetch((const void *)((uintptr_t)(z + row * step) + sizeof(real) * RUN * (uintptr_t)step));
            for (int v = 0; slots && slots[row] && v < VECTORS; v++) {
                real *part = z + row * step + v * LANES;
                store(part, load(part) + load(totals + (slots[row] - 1L) * LINE + v * LANES));
            }
        }
        for (int64_t j = 0; j < cols; j++) {
            for (int64_t row = first; row < end; row++) {
                to[j * ld + row] += z[row * step + j];
            }
        }
    }
}
#endif
