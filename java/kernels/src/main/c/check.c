// The loops of `validate`, in float64. They share nothing with the solver's, so that a fault in those cannot hide
// itself. Vectors are stored row by row, `count` to a row.
#include <stdint.h>

#define JOIN_(name, tier) dsvd_check_##name##_8_##tier
#define JOIN(name, tier) JOIN_(name, tier)
#define CHECK(name) JOIN(name, TIER)
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

// A pair is a register of vectors: two of them, or four.
enum {
    FOUR = 4,
    PAIR_BYTES = REGISTER_BYTES < 32 ? 16 : 32,
    PAIR = PAIR_BYTES / 8,
    MOST_DENSE_PAIRS = 3,
    BLOCK_ROWS = 36,
    BLOCK_COLUMNS = 72
};
enum { MOST_PAIRS = 8, LINE = 8, AHEAD = 8 };
typedef double doubles __attribute__((vector_size(PAIR_BYTES), aligned(8), may_alias));

// The entries of one sparse row against `pairs` registers of its own row of vectors, which stay in registers. The first
// such call for a row also fetches, in full, the rows of the entries that are `ahead`.
INLINE void along_row(const int pairs, const int transposed, const double *values, const int32_t *columns,
                      int64_t entries, int64_t ahead, int64_t left, double *own, double *all, int64_t count) {
    doubles held[MOST_PAIRS];
    for (int p = 0; p < pairs; p++) {
        held[p] = ((doubles *)own)[p];
    }
    for (int64_t entry = 0; entry < entries; entry++) {
        for (int64_t j = 0; ahead && entry + ahead < left && j < count + LINE - 1; j += LINE) {
            __builtin_prefetch(all + columns[entry + ahead] * count + (j < count ? j : count - 1));
        }
        doubles *other = (doubles *)(all + columns[entry] * count);
        const double value = values[entry];
        for (int p = 0; p < pairs; p++) {
            if (transposed) {
                other[p] += held[p] * value;
            } else {
                held[p] += other[p] * value;
            }
        }
    }
    for (int p = 0; p < pairs && !transposed; p++) {
        ((doubles *)own)[p] = held[p];
    }
}

INLINE void along_rows(const int transposed, const double *values, const int32_t *columns, const int32_t *starts,
                       double *y, double *all, int64_t rows, int64_t count, int64_t ahead) {
    // Vectors that are fetched are taken whole. Of the others a few at a time stay in the cache for all the rows.
    const int64_t step = ahead ? count : (int64_t)FOUR * PAIR;
    for (int64_t from = 0; from < count; from += step) {
        const int64_t to = from + step < count ? from + step : count;
        for (int64_t row = 0; row < rows; row++) {
            const int64_t first = starts[row];
            const int64_t entries = starts[row + 1] - first;
            const int64_t left = starts[rows] - first;
            for (int64_t j = from; j < to;) {
                const int64_t pairs = (to - j) / PAIR;
                const int64_t far = j ? 0 : ahead;
                double *own = y + row * count + j;
                if (pairs >= MOST_PAIRS) {
                    along_row(MOST_PAIRS, transposed, values + first, columns + first, entries, far, left, own, all + j,
                              count);
                } else if (pairs >= FOUR) {
                    along_row(FOUR, transposed, values + first, columns + first, entries, far, left, own, all + j,
                              count);
                } else {
                    along_row(1, transposed, values + first, columns + first, entries, far, left, own, all + j, count);
                }
                j += (int64_t)PAIR * (pairs >= MOST_PAIRS ? MOST_PAIRS : pairs >= FOUR ? FOUR : 1);
            }
        }
    }
}

// Y += A·X for sparse rows and a multiple of four vectors.
void CHECK(gather)(const double *values, const int32_t *columns, const int32_t *starts, double *y, double *x,
                   int64_t rows, int64_t count, int64_t ahead) {
    along_rows(0, values, columns, starts, y, x, rows, count, ahead);
}

// Z += Aᵀ·W, likewise.
void CHECK(scatter)(const double *values, const int32_t *columns, const int32_t *starts, double *w, double *z,
                    int64_t rows, int64_t count, int64_t ahead) {
    along_rows(1, values, columns, starts, w, z, rows, count, ahead);
}

// Either product for any number of vectors, with Kahan's sums. `lost` is shaped like `out`.
void CHECK(spread)(const double *values, const int32_t *columns, const int32_t *starts, const double *restrict in,
                   double *restrict out, double *restrict lost, int64_t rows, int64_t count, int64_t transposed) {
    for (int64_t row = 0; row < rows; row++) {
        for (int64_t entry = starts[row]; entry < starts[row + 1]; entry++) {
            const int64_t later = columns[entry + AHEAD < starts[rows] ? entry + AHEAD : entry] * count;
            for (int64_t j = 0; j < count; j += LINE) {
                __builtin_prefetch((transposed ? out : in) + later + j);
                __builtin_prefetch((transposed ? lost : in) + later + j);
            }
            const double *from = in + (transposed ? row : columns[entry]) * count;
            const int64_t at = (transposed ? columns[entry] : row) * count;
            for (int64_t j = 0; j < count; j++) {
                const double term = values[entry] * from[j] - lost[at + j];
                const double sum = out[at + j] + term;
                lost[at + j] = (sum - out[at + j]) - term;
                out[at + j] = sum;
            }
        }
    }
}

// A tile of `height` rows and `pairs` registers of Out += A·B, which stays in registers. The entries of A are `down`
// apart in a column and `along` in a row.
INLINE void tile(const int height, const int pairs, const double *a, const int64_t down, const int64_t along,
                 int64_t depth, const double *b, double *out, int64_t count) {
    doubles sums[FOUR][MOST_DENSE_PAIRS] = {0};
    for (int64_t t = 0; t < depth; t++) {
        doubles row[MOST_DENSE_PAIRS];
        UNROLLED for (int p = 0; p < pairs; p++) { row[p] = ((const doubles *)(b + t * count))[p]; }
        UNROLLED for (int i = 0; i < height; i++) {
            UNROLLED for (int p = 0; p < pairs; p++) { sums[i][p] += row[p] * a[i * down + t * along]; }
        }
    }
    UNROLLED for (int i = 0; i < height; i++) {
        UNROLLED for (int p = 0; p < pairs; p++) { ((doubles *)(out + i * count))[p] += sums[i][p]; }
    }
}

INLINE void tiles(const int pairs, const double *a, const int64_t down, const int64_t along, int64_t rows,
                  int64_t depth, const double *b, double *out, int64_t count) {
    int64_t row = 0;
    for (; row + FOUR <= rows; row += FOUR) {
        tile(FOUR, pairs, a + row * down, down, along, depth, b, out + row * count, count);
    }
    for (; row < rows; row++) {
        tile(1, pairs, a + row * down, down, along, depth, b, out + row * count, count);
    }
}

INLINE void block_product(const double *a, const int64_t down, const int64_t along, int64_t rows, int64_t depth,
                          const double *b, double *out, int64_t count) {
    int64_t j = 0;
    for (; j + (int64_t)MOST_DENSE_PAIRS * PAIR <= count; j += (int64_t)MOST_DENSE_PAIRS * PAIR) {
        tiles(MOST_DENSE_PAIRS, a, down, along, rows, depth, b + j, out + j, count);
    }
    for (; j < count; j += PAIR) {
        tiles(1, a, down, along, rows, depth, b + j, out + j, count);
    }
}

// Copies a block of A into the first cache level as float64, and fetches the one to its right.
static void widen(const char *a, int64_t bytes, int64_t width, int64_t rows, int64_t cols, double *restrict to) {
    for (int64_t row = 0; row < rows; row++, a += width * bytes, to += BLOCK_COLUMNS) {
        for (int64_t at = 0; at < BLOCK_COLUMNS * bytes; at += 64) {
            __builtin_prefetch(a + BLOCK_COLUMNS * bytes + at, 0, 2);
        }
        for (int64_t j = 0; j < cols; j++) {
            to[j] = bytes == 4 ? ((const float *)a)[j] : ((const double *)a)[j];
        }
    }
}

// Out += A·In or Aᵀ·In, for dense rows of values of 4 or 8 `bytes` and a multiple of four vectors. gemm would spend as
// much on packing as on arithmetic.
void CHECK(dense)(const char *a, const double *in, double *out, int64_t rows, int64_t width, int64_t count,
                  int64_t bytes, int64_t transposed) {
    double block[BLOCK_ROWS * BLOCK_COLUMNS];
    for (int64_t left = 0; left < width; left += BLOCK_COLUMNS) {
        const int64_t cols = width - left < BLOCK_COLUMNS ? width - left : BLOCK_COLUMNS;
        for (int64_t top = 0; top < rows; top += BLOCK_ROWS) {
            const int64_t some = rows - top < BLOCK_ROWS ? rows - top : BLOCK_ROWS;
            widen(a + (top * width + left) * bytes, bytes, width, some, cols, block);
            if (transposed) {
                block_product(block, 1, BLOCK_COLUMNS, cols, some, in + top * count, out + left * count, count);
            } else {
                block_product(block, BLOCK_COLUMNS, 1, some, cols, in + left * count, out + top * count, count);
            }
        }
    }
}
