// The loops of `validate`, in float64. They share nothing with the solver's, so that a fault in those cannot hide
// itself. Vectors are stored row by row, `count` to a row.
#include <stdint.h>
#include <string.h>

#define JOIN_(name, tier) dsvd_check_##name##_8_##tier
#define JOIN(name, tier) JOIN_(name, tier)
#define CHECK(name) JOIN(name, TIER)

// The search for a missed value has four vectors.
enum { FOUR = 4, PAIR_BYTES = REGISTER_BYTES < 32 ? 16 : 32, PAIR = PAIR_BYTES / 8, PAIRS = FOUR / PAIR, AHEAD = 24 };
typedef double doubles __attribute__((vector_size(PAIR_BYTES), aligned(8), may_alias));

void CHECK(widen)(const float *restrict from, double *restrict to, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

// For each entry, adds its value times a row of `in` to a row of `out`: from its column to its row, or the other way
// round. With `lost`, which is shaped like `out`, the sums are Kahan's.
void CHECK(spread)(const double *values, const int32_t *columns, const uint16_t *rows, const double *restrict in,
                   double *restrict out, double *restrict lost, int64_t entries, int64_t count, int64_t transposed) {
    for (int64_t entry = 0; entry < entries; entry++) {
        const int64_t later = columns[entry + AHEAD < entries ? entry + AHEAD : entry];
        __builtin_prefetch((transposed ? out : in) + later * count);
        const double *from = in + (transposed ? rows[entry] : columns[entry]) * count;
        const int64_t at = (transposed ? columns[entry] : rows[entry]) * count;
        const double value = values[entry];
        if (lost) {
            for (int64_t j = 0; j < count; j++) {
                const double term = value * from[j] - lost[at + j];
                const double sum = out[at + j] + term;
                lost[at + j] = (sum - out[at + j]) - term;
                out[at + j] = sum;
            }
        } else if (count == FOUR) {
            for (int p = 0; p < PAIRS; p++) {
                ((doubles *)(out + at))[p] += ((const doubles *)from)[p] * value;
            }
        } else {
            for (int64_t j = 0; j < count; j++) {
                out[at + j] += value * from[j];
            }
        }
    }
}

// Y += A·X for sparse rows in their own order and four vectors, with each row's sum in registers.
void CHECK(gather)(const double *values, const int32_t *columns, const int32_t *starts, const doubles *x, doubles *y,
                   int64_t rows) {
    for (int64_t row = 0; row < rows; row++) {
        doubles sums[PAIRS] = {0};
        for (int64_t entry = starts[row]; entry < starts[row + 1]; entry++) {
            for (int p = 0; p < PAIRS; p++) {
                sums[p] += x[(int64_t)columns[entry] * PAIRS + p] * values[entry];
            }
        }
        for (int p = 0; p < PAIRS; p++) {
            y[row * PAIRS + p] += sums[p];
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
