// The loops of `validate`, in float64. They share nothing with the solver's, so that a fault in those cannot hide
// itself. Vectors are stored row by row, `count` to a row.
#include <stdint.h>

#define JOIN_(name, tier) dsvd_check_##name##_8_##tier
#define JOIN(name, tier) JOIN_(name, tier)
#define CHECK(name) JOIN(name, TIER)
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

// A row of vectors is some whole registers, and where those have eight lanes perhaps a `half` of one more.
enum {
    FOUR = 4,
    LANES = REGISTER_BYTES / 8,
    MOST_DENSE = REGISTERS == 32 ? 5 : 3,
    MOST_SPARSE = 8,
    BLOCK_ROWS = 36,
    BLOCK_COLUMNS = 72,
    LINE = 8,
    AHEAD = 8
};
typedef double doubles __attribute__((vector_size(REGISTER_BYTES), aligned(8), may_alias));
typedef double halves __attribute__((vector_size(REGISTER_BYTES / 2), aligned(8), may_alias));

// Calls `loop` for the first of `left` vectors, with the number of their registers as a constant, so that they stay in
// registers: `most` of them, or all that are left.
#define CASE(registers, most, left, loop, ...)                                                                         \
    case registers:                                                                                                    \
        if ((registers) < (most) && LANES > FOUR && (left) % LANES) {                                                  \
            loop(registers, 1, __VA_ARGS__);                                                                           \
        } else if ((registers) <= (most)) {                                                                            \
            loop(registers, 0, __VA_ARGS__);                                                                           \
        }                                                                                                              \
        break
#define WITH_REGISTERS(most, left, ...)                                                                                \
    switch (least((left) / LANES, most)) {                                                                             \
        CASE(0, most, left, __VA_ARGS__);                                                                              \
        CASE(1, most, left, __VA_ARGS__);                                                                              \
        CASE(2, most, left, __VA_ARGS__);                                                                              \
        CASE(3, most, left, __VA_ARGS__);                                                                              \
        CASE(4, most, left, __VA_ARGS__);                                                                              \
        CASE(5, most, left, __VA_ARGS__);                                                                              \
        CASE(6, most, left, __VA_ARGS__);                                                                              \
        CASE(7, most, left, __VA_ARGS__);                                                                              \
        CASE(8, most, left, __VA_ARGS__);                                                                              \
    default:                                                                                                           \
        break;                                                                                                         \
    }

INLINE int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

// Sparse rows, each against its own row of Y, which stays in registers. It fetches the vectors of the entry that is
// `ahead`, if that is not 0.
INLINE void along_rows(const int registers, const int half, const int transposed, const double *values,
                       const int32_t *columns, const int32_t *starts, double *y, double *all, int64_t rows,
                       int64_t count, int64_t ahead) {
    const int64_t length = (int64_t)registers * LANES + half * LANES / 2;
    for (int64_t row = 0; row < rows; row++) {
        doubles *own = (doubles *)(y + row * count);
        doubles held[MOST_SPARSE];
        halves last = half ? *(halves *)(own + registers) : (halves){0};
        UNROLLED for (int p = 0; p < registers; p++) { held[p] = own[p]; }
        for (int64_t entry = starts[row], end = starts[row + 1]; entry < end; entry++) {
            if (ahead && entry + ahead < starts[rows]) {
                const double *later = all + columns[entry + ahead] * count;
                UNROLLED for (int64_t j = 0; j < length + LINE - 1; j += LINE) {
                    __builtin_prefetch(later + least(j, length - 1));
                }
            }
            doubles *other = (doubles *)(all + columns[entry] * count);
            const double value = values[entry];
            UNROLLED for (int p = 0; p < registers; p++) {
                if (transposed) {
                    other[p] += held[p] * value;
                } else {
                    held[p] += other[p] * value;
                }
            }
            if (half && transposed) {
                *(halves *)(other + registers) += last * value;
            } else if (half) {
                last += *(halves *)(other + registers) * value;
            }
        }
        if (!transposed) {
            UNROLLED for (int p = 0; p < registers; p++) { own[p] = held[p]; }
        }
        if (half && !transposed) {
            *(halves *)(own + registers) = last;
        }
    }
}

INLINE void sparse(const int transposed, const double *values, const int32_t *columns, const int32_t *starts, double *y,
                   double *all, int64_t rows, int64_t count, int64_t ahead) {
    for (int64_t j = 0; j < count; j += (int64_t)MOST_SPARSE * LANES) {
        WITH_REGISTERS(MOST_SPARSE, count - j, along_rows, transposed, values, columns, starts, y + j, all + j, rows,
                       count, ahead)
    }
}

// Y += A·X for sparse rows and a multiple of four vectors.
void CHECK(gather)(const double *values, const int32_t *columns, const int32_t *starts, double *y, double *x,
                   int64_t rows, int64_t count, int64_t ahead) {
    sparse(0, values, columns, starts, y, x, rows, count, ahead);
}

// Z += Aᵀ·W, likewise.
void CHECK(scatter)(const double *values, const int32_t *columns, const int32_t *starts, double *w, double *z,
                    int64_t rows, int64_t count, int64_t ahead) {
    sparse(1, values, columns, starts, w, z, rows, count, ahead);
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

// A tile of `height` rows of Out += A·B, which stays in registers. The entries of A are `down` apart in a column and
// `along` in a row.
INLINE void tile(const int height, const int registers, const int half, const double *a, const int64_t down,
                 const int64_t along, int64_t depth, const double *b, double *out, int64_t count) {
    doubles sums[FOUR][MOST_DENSE] = {0};
    halves last[FOUR] = {0};
    for (int64_t t = 0; t < depth; t++) {
        const doubles *from = (const doubles *)(b + t * count);
        doubles row[MOST_DENSE];
        UNROLLED for (int p = 0; p < registers; p++) { row[p] = from[p]; }
        UNROLLED for (int i = 0; i < height; i++) {
            const double entry = a[i * down + t * along];
            UNROLLED for (int p = 0; p < registers; p++) { sums[i][p] += row[p] * entry; }
            if (half) {
                last[i] += *(const halves *)(from + registers) * entry;
            }
        }
    }
    UNROLLED for (int i = 0; i < height; i++) {
        doubles *to = (doubles *)(out + i * count);
        UNROLLED for (int p = 0; p < registers; p++) { to[p] += sums[i][p]; }
        if (half) {
            *(halves *)(to + registers) += last[i];
        }
    }
}

INLINE void tiles(const int registers, const int half, const double *a, const int64_t down, const int64_t along,
                  int64_t rows, int64_t depth, const double *b, double *out, int64_t count) {
    int64_t row = 0;
    for (; row + FOUR <= rows; row += FOUR) {
        tile(FOUR, registers, half, a + row * down, down, along, depth, b, out + row * count, count);
    }
    for (; row < rows; row++) {
        tile(1, registers, half, a + row * down, down, along, depth, b, out + row * count, count);
    }
}

INLINE void block_product(const double *a, const int64_t down, const int64_t along, int64_t rows, int64_t depth,
                          const double *b, double *out, int64_t count) {
    for (int64_t j = 0; j < count; j += (int64_t)MOST_DENSE * LANES) {
        WITH_REGISTERS(MOST_DENSE, count - j, tiles, a, down, along, rows, depth, b + j, out + j, count)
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
