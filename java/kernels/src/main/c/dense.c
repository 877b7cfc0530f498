// Products of a tall panel A with a few columns. They serve the basis and dense tiles alike: a tile, being stored row
// by row, is the panel of its transpose. Lanes run down the columns, so no operand is packed and any number of columns
// is served. A has at least LANES rows.
//
// A is taken in blocks that fit the second cache level. While one block is multiplied, the next is fetched at an even
// pace, unless A is `cached`.
#include "vectors.h"

enum {
    // A register tile is SPAN vectors of A by WIDE columns of the other operand.
    SPAN = 3,
    WIDE = REGISTERS == 32 ? 8 : 4,
    // The most columns of A in a block, and the columns of B that are kept in the first cache level.
    BLOCK_COLUMNS = 24,
    NEAR_COLUMNS = 8,
    NEAR_ROWS = 2048 / REAL_BYTES,
    BLOCK_ROWS = 8 * NEAR_ROWS,
    STEP_BYTES = SPAN * VECTOR_BYTES
};

// How far the fetching of the next block has come. Addresses are integers, as they may lie past the matrix.
typedef struct {
    uintptr_t column;
    int64_t done;
    int64_t length;
    int64_t stride;
    // The bytes to fetch in each step of a register tile.
    int64_t pace;
} Ahead;

// `visits` is the number of register tiles that each value of the current block goes through.
INLINE Ahead ahead_at(const stored *a, int64_t offset, int64_t rows, int64_t lda, int64_t visits) {
    const int64_t size = sizeof(stored);
    return (Ahead){(uintptr_t)a + (uintptr_t)(offset * size), 0, rows == lda ? INT64_MAX : rows * size, lda * size,
                   (STEP_BYTES + visits - 1) / visits};
}

// For an A that is in the cache, with nothing of use beyond it.
INLINE Ahead nothing_ahead(const stored *a) { return (Ahead){(uintptr_t)a, 0, INT64_MAX, 0, 0}; }

INLINE uintptr_t advance(Ahead *ahead, int64_t steps) {
    const uintptr_t from = ahead->column + (uintptr_t)ahead->done;
    ahead->done += steps * ahead->pace;
    if (ahead->done >= ahead->length) {
        ahead->column += (uintptr_t)ahead->stride;
        ahead->done = 0;
    }
    return from;
}

INLINE void fetch(uintptr_t address) {
    UNROLLED for (int line = 0; line < STEP_BYTES; line += CACHE_LINE) {
        __builtin_prefetch((const void *)(address + (uintptr_t)line), 0, 3);
    }
}

INLINE int64_t tiles_of(int64_t cols) { return (cols + WIDE - 1) / WIDE; }

// Keeps the last `count` lanes. The end of a column is read as a whole vector that overlaps the one before it.
INLINE vector last_lanes(vector value, int64_t count) {
    mask keep;
    UNROLLED for (int lane = 0; lane < LANES; lane++) { keep[lane] = lane >= LANES - count ? -1 : 0; }
    return (vector)((mask)value & keep);
}

INLINE real sum_of_lanes(const vector *value) {
    typedef real quarter __attribute__((vector_size(16)));
    quarter parts[VECTOR_BYTES / 16];
    memcpy(parts, value, sizeof parts);
    UNROLLED for (int part = 1; part < VECTOR_BYTES / 16; part++) { parts[0] += parts[part]; }
    real sum = 0;
    UNROLLED for (int lane = 0; lane < 16 / REAL_BYTES; lane++) { sum += parts[0][lane]; }
    return sum;
}

// Adds rows `first` to `end` of SPAN columns of A times `cols` columns of B to sums that are still spread over lanes.
INLINE void inner_tile(const int cols, const stored *const a[SPAN], const real *b, int64_t ldb, int64_t first,
                       int64_t end, vector sums[][NEAR_COLUMNS], int64_t at, Ahead *ahead) {
    vector tile[SPAN][WIDE];
    UNROLLED for (int i = 0; i < SPAN; i++) {
        UNROLLED for (int j = 0; j < cols; j++) { tile[i][j] = sums[i][at + j]; }
    }
    const uintptr_t pace = (uintptr_t)ahead->pace;
    uintptr_t next = advance(ahead, (end - first) / LANES);
    int64_t row = first;
    for (; row + LANES <= end; row += LANES, next += pace) {
        fetch(next);
        vector left[SPAN];
        UNROLLED for (int i = 0; i < SPAN; i++) { left[i] = stored_vector(a[i], row); }
        UNROLLED for (int j = 0; j < cols; j++) {
            const vector right = in_register(load(b + j * ldb + row));
            UNROLLED for (int i = 0; i < SPAN; i++) { tile[i][j] += left[i] * right; }
        }
    }
    UNROLLED for (int i = 0; i < SPAN; i++) {
        UNROLLED for (int j = 0; j < cols; j++) { sums[i][at + j] = tile[i][j]; }
    }
    for (int i = 0; row < end && i < SPAN; i++) {
        const vector left = last_lanes(stored_vector(a[i], end - LANES), end - row);
        UNROLLED for (int j = 0; j < cols; j++) { sums[i][at + j] += left * load(b + j * ldb + end - LANES); }
    }
}

// Calls a tile with its number of columns as a constant, so that its loops unroll and its sums stay in registers.
#define CASE(count, tile, ...)                                                                                         \
    case count:                                                                                                        \
        tile((count) < WIDE ? (count) : WIDE, __VA_ARGS__);                                                            \
        break
#define WITH_COLUMNS(cols, ...)                                                                                        \
    switch (least(cols, WIDE)) {                                                                                       \
        CASE(1, __VA_ARGS__);                                                                                          \
        CASE(2, __VA_ARGS__);                                                                                          \
        CASE(3, __VA_ARGS__);                                                                                          \
        CASE(4, __VA_ARGS__);                                                                                          \
        CASE(5, __VA_ARGS__);                                                                                          \
        CASE(6, __VA_ARGS__);                                                                                          \
        CASE(7, __VA_ARGS__);                                                                                          \
        CASE(8, __VA_ARGS__);                                                                                          \
    default:                                                                                                           \
        break;                                                                                                         \
    }

// Out += Aᵀ·B over rows `first` to `end`, for at most BLOCK_COLUMNS columns of A.
static void inner_block(int64_t first, int64_t end, int64_t depth, int64_t cols, const stored *a, int64_t lda,
                        const real *b, int64_t ldb, real *out, int64_t ldo, Ahead *ahead) {
    vector sums[BLOCK_COLUMNS][NEAR_COLUMNS];
    for (int64_t left = 0; left < cols; left += NEAR_COLUMNS) {
        const int64_t near = least(NEAR_COLUMNS, cols - left);
        memset(sums, 0, sizeof sums[0] * (size_t)least(BLOCK_COLUMNS, depth + SPAN));
        for (int64_t row = first; row < end; row += NEAR_ROWS) {
            for (int64_t i = 0; i < depth; i += SPAN) {
                // A tile at the edge repeats the last column, and those sums are not used.
                const stored *const columns[SPAN] = {a + i * lda, a + least(i + 1, depth - 1) * lda,
                                                     a + least(i + 2, depth - 1) * lda};
                for (int64_t j = 0; j < near; j += WIDE) {
                    WITH_COLUMNS(near - j, inner_tile, columns, b + (left + j) * ldb, ldb, row,
                                 least(end, row + NEAR_ROWS), sums + i, j, ahead)
                }
            }
        }
        for (int64_t j = 0; j < near; j++) {
            for (int64_t i = 0; i < depth; i++) {
                out[(left + j) * ldo + i] += sum_of_lanes(&sums[i][j]);
            }
        }
    }
}

// Adds `span` vectors of rows of A·C to Out. Of the last vector only `lanes` lanes count.
INLINE void combine_tile(const int cols, const int span, int64_t lanes, int64_t depth, const stored *a, int64_t lda,
                         const real *c, int64_t ldc, real *out, int64_t ldo, Ahead *ahead) {
    vector tile[SPAN][WIDE];
    UNROLLED for (int i = 0; i < span; i++) {
        UNROLLED for (int j = 0; j < cols; j++) { tile[i][j] = (vector){0}; }
    }
    const uintptr_t pace = span == SPAN ? (uintptr_t)ahead->pace : 0;
    uintptr_t next = advance(ahead, span == SPAN ? depth : 0);
    for (int64_t k = 0; k < depth; k++, next += pace) {
        fetch(next);
        vector left[SPAN];
        UNROLLED for (int i = 0; i < span; i++) { left[i] = stored_vector(a, k * lda + i * LANES); }
        UNROLLED for (int j = 0; j < cols; j++) {
            const real factor = c[j * ldc + k];
            UNROLLED for (int i = 0; i < span; i++) { tile[i][j] += left[i] * factor; }
        }
    }
    UNROLLED for (int j = 0; j < cols; j++) {
        UNROLLED for (int i = 0; i < span; i++) {
            real *to = out + j * ldo + i * LANES;
            store(to, load(to) + (span == SPAN ? tile[i][j] : last_lanes(tile[i][j], lanes)));
        }
    }
}

// Out += A·C over rows `first` to `end`.
static void combine_block(int64_t first, int64_t end, int64_t depth, int64_t cols, const stored *a, int64_t lda,
                          const real *c, int64_t ldc, real *out, int64_t ldo, Ahead *ahead) {
    for (int64_t left = 0; left < cols; left += NEAR_COLUMNS) {
        const int64_t right = least(cols, left + NEAR_COLUMNS);
        int64_t row = first;
        for (; row + SPAN * LANES <= end; row += SPAN * LANES) {
            for (int64_t j = left; j < right; j += WIDE) {
                WITH_COLUMNS(right - j, combine_tile, SPAN, LANES, depth, a + row, lda, c + j * ldc, ldc,
                             out + j * ldo + row, ldo, ahead)
            }
        }
        for (; row < end; row += LANES) {
            const int64_t top = least(row, end - LANES);
            for (int64_t j = left; j < right; j += WIDE) {
                WITH_COLUMNS(right - j, combine_tile, 1, least(LANES, end - row), depth, a + top, lda, c + j * ldc, ldc,
                             out + j * ldo + top, ldo, ahead)
            }
        }
    }
}

// The block after the one at `row` and column `k`: the next columns, or else the first ones of the next rows.
INLINE Ahead after_block(const stored *a, int64_t lda, int64_t rows, int64_t depth, int64_t row, int64_t k,
                         int64_t cols) {
    const int64_t height = least(BLOCK_ROWS, rows - row);
    const int64_t offset = k + BLOCK_COLUMNS < depth ? (k + BLOCK_COLUMNS) * lda + row : row + height;
    return ahead_at(a, offset, height, lda, tiles_of(cols));
}

// Out += Aᵀ·B, where A is rows × depth and B is rows × cols.
void KERNEL(inner)(int64_t rows, int64_t depth, int64_t cols, const stored *a, int64_t lda, const real *b, int64_t ldb,
                   real *out, int64_t ldo, int64_t cached) {
    for (int64_t row = 0; row < rows; row += BLOCK_ROWS) {
        for (int64_t k = 0; k < depth; k += BLOCK_COLUMNS) {
            Ahead ahead = cached ? nothing_ahead(a) : after_block(a, lda, rows, depth, row, k, cols);
            inner_block(row, least(rows, row + BLOCK_ROWS), least(BLOCK_COLUMNS, depth - k), cols, a + k * lda, lda, b,
                        ldb, out + k, ldo, &ahead);
        }
    }
}

// Out += A·C, where A is rows × depth and C is depth × cols.
void KERNEL(combine)(int64_t rows, int64_t depth, int64_t cols, const stored *a, int64_t lda, const real *c,
                     int64_t ldc, real *out, int64_t ldo, int64_t cached) {
    for (int64_t row = 0; row < rows; row += BLOCK_ROWS) {
        for (int64_t k = 0; k < depth; k += BLOCK_COLUMNS) {
            Ahead ahead = cached ? nothing_ahead(a) : after_block(a, lda, rows, depth, row, k, cols);
            combine_block(row, least(rows, row + BLOCK_ROWS), least(BLOCK_COLUMNS, depth - k), cols, a + k * lda, lda,
                          c + k, ldc, out, ldo, &ahead);
        }
    }
}

// The fused pass over `count` rows of a tile: Y = tile·X and Z += tileᵀ·Y, for `group` rows at a time, which are read
// from memory for the first product and from the cache for the second. The group is at most BLOCK_COLUMNS.
void KERNEL(normal)(int64_t count, int64_t width, int64_t cols, int64_t group, const stored *tile, const real *x,
                    int64_t ldx, real *y, int64_t ldy, real *z, int64_t ldz, int64_t cached) {
    for (int64_t first = 0; first < count; first += group) {
        const int64_t some = least(group, count - first);
        const stored *rows = tile + first * width;
        Ahead ahead = cached ? nothing_ahead(rows) : ahead_at(rows, some * width, width, width, 2 * tiles_of(cols));
        for (int64_t j = 0; j < cols; j++) {
            memset(y + j * ldy + first, 0, sizeof(real) * (size_t)some);
        }
        inner_block(0, width, some, cols, rows, width, x, ldx, y + first, ldy, &ahead);
        combine_block(0, width, some, cols, rows, width, y + first, ldy, z, ldz, &ahead);
    }
}
