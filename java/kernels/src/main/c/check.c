// The loops of `validate`, in float64. They share nothing with the solver's, so that a fault in those cannot hide
// itself. Vectors are stored row by row, `count` to a row.
#include <stdint.h>
#include <string.h>

#define JOIN_(name, tier) dsvd_check_##name##_8_##tier
#define JOIN(name, tier) JOIN_(name, tier)
#define CHECK(name) JOIN(name, TIER)

// The search for a missed value has four vectors.
enum { FOUR = 4, PAIR_BYTES = REGISTER_BYTES < 32 ? 16 : 32, PAIR = PAIR_BYTES / 8, PAIRS = FOUR / PAIR };
enum { MOST_PAIRS = 8, LINE = 8, AHEAD = 8 };
typedef double doubles __attribute__((vector_size(PAIR_BYTES), aligned(8), may_alias));

void CHECK(widen)(const float *restrict from, double *restrict to, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

// The entries of one sparse row against `pairs` registers of its own row of vectors, which stay in registers. The first
// such call for a row also fetches, in full, the rows of the entries that are `ahead`.
static inline __attribute__((always_inline)) void along_row(const int pairs, const int transposed, const double *values,
                                                            const int32_t *columns, int64_t entries, int64_t ahead,
                                                            int64_t left, double *own, double *all, int64_t count) {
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

static inline __attribute__((always_inline)) void along_rows(const int transposed, const double *values,
                                                             const int32_t *columns, const int32_t *starts, double *y,
                                                             double *all, int64_t rows, int64_t count, int64_t ahead) {
    for (int64_t row = 0; row < rows; row++) {
        const int64_t first = starts[row];
        const int64_t entries = starts[row + 1] - first;
        const int64_t left = starts[rows] - first;
        for (int64_t j = 0; j < count;) {
            const int64_t pairs = (count - j) / PAIR;
            const int64_t far = j ? 0 : ahead;
            double *own = y + row * count + j;
            if (pairs >= MOST_PAIRS) {
                along_row(MOST_PAIRS, transposed, values + first, columns + first, entries, far, left, own, all + j, count);
            } else if (pairs >= FOUR) {
                along_row(FOUR, transposed, values + first, columns + first, entries, far, left, own, all + j, count);
            } else {
                along_row(1, transposed, values + first, columns + first, entries, far, left, own, all + j, count);
            }
            j += (int64_t)PAIR * (pairs >= MOST_PAIRS ? MOST_PAIRS : pairs >= FOUR ? FOUR : 1);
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

// Y += A·X for dense rows, whose number is a multiple of four, and four vectors.
void CHECK(multiply)(const double *a, const doubles *x, doubles *y, int64_t rows, int64_t width) {
    for (int64_t top = 0; top < rows; top += FOUR, a += FOUR * width) {
        doubles sums[FOUR * PAIRS] = {0};
        for (int64_t j = 0; j < width; j++) {
            for (int i = 0; i < FOUR * PAIRS; i++) {
                sums[i] += x[j * PAIRS + i % PAIRS] * a[i / PAIRS * width + j];
            }
        }
        for (int i = 0; i < FOUR * PAIRS; i++) {
            y[top * PAIRS + i] += sums[i];
        }
    }
}

// Z += Aᵀ·W, likewise.
void CHECK(transposed)(const double *a, const doubles *w, doubles *z, int64_t rows, int64_t width) {
    for (int64_t top = 0; top < rows; top += FOUR, a += FOUR * width) {
        doubles weights[FOUR * PAIRS];
        memcpy(weights, w + top * PAIRS, sizeof weights);
        for (int64_t j = 0; j < width; j++) {
            for (int p = 0; p < PAIRS; p++) {
                doubles sum = z[j * PAIRS + p];
                for (int i = 0; i < FOUR; i++) {
                    sum += weights[i * PAIRS + p] * a[i * width + j];
                }
                z[j * PAIRS + p] = sum;
            }
        }
    }
}
