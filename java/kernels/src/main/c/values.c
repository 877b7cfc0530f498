// Loops over every value of a tile or a panel, written for the compiler to vectorise.
#include "vectors.h"

// Adds to the count of values that are not zero, the largest magnitude, and the sum of squares. The order of that sum
// is the same in every tier.
void KERNEL(statistics)(double *found, const real *values, int64_t count) {
    enum { SUMS = 16, RUN = 64 * SUMS };
    double squares[SUMS] = {0};
    // The bits of magnitudes sort as the magnitudes do, and put NaN last.
    real_bits largest = 0;
    for (int64_t first = 0; first < count; first += RUN) {
        const int64_t end = least(count, first + RUN);
        real_bits nonzero = 0;
        for (int64_t i = first; i < end; i++) {
            real_bits bits = 0;
            memcpy(&bits, values + i, sizeof bits);
            bits &= MAGNITUDE_BITS;
            largest = bits > largest ? bits : largest;
            nonzero += bits != 0;
        }
        found[0] += (double)nonzero;
        int64_t i = first;
        for (; i + SUMS <= end; i += SUMS) {
            _Pragma("GCC unroll 1") for (int sum = 0; sum < SUMS; sum++) {
                squares[sum] += (double)values[i + sum] * (double)values[i + sum];
            }
        }
        for (; i < end; i++) {
            squares[i % SUMS] += (double)values[i] * (double)values[i];
        }
    }
    real magnitude = 0;
    memcpy(&magnitude, &largest, sizeof magnitude);
    found[1] = found[1] >= magnitude || found[1] != found[1] ? found[1] : magnitude;
    for (int sum = 0; sum < SUMS; sum++) {
        found[2] += squares[sum];
    }
}

// Overwrites the values that are not finite, and returns their number. Infinities stay unless `all` is set.
int64_t KERNEL(fill_gaps)(real *values, int64_t count, int64_t with_bits, int64_t all) {
    double with = 0;
    memcpy(&with, &with_bits, sizeof with);
    const real both[2] = {(real)with, (real)__builtin_inf()};
    real_bits bits_of[2];
    memcpy(bits_of, both, sizeof both);
    // The bits of magnitudes put infinity after the finite values, and NaN last.
    const real_bits least_gap = all ? bits_of[1] : bits_of[1] + 1;
    enum { AT_ONCE = sizeof(mask) / REAL_BYTES };
    // A tile has under 2^31 values.
    mask counts = {0};
    int64_t i = 0;
    for (; i + AT_ONCE <= count; i += AT_ONCE) {
        mask bits;
        memcpy(&bits, values + i, sizeof bits);
        const mask gaps = (bits & MAGNITUDE_BITS) >= least_gap;
        bits = (bits & ~gaps) | (bits_of[0] & gaps);
        counts -= gaps;
        memcpy(values + i, &bits, sizeof bits);
    }
    int64_t found = 0;
    for (int lane = 0; lane < AT_ONCE; lane++) {
        found += counts[lane];
    }
    for (; i < count; i++) {
        if (all ? !__builtin_isfinite(values[i]) : __builtin_isnan(values[i])) {
            values[i] = both[0];
            found++;
        }
    }
    return found;
}

// Whether the columns of CSR rows are under `width` and rise within each row.
int64_t KERNEL(rising)(const int32_t *starts, const int32_t *indices, int64_t rows, int64_t width) {
    const int64_t entries = starts[rows];
    uint32_t largest = entries ? (uint32_t)indices[0] : 0;
    int32_t falls = 0;
    for (int64_t entry = 1; entry < entries; entry++) {
        largest = (uint32_t)indices[entry] > largest ? (uint32_t)indices[entry] : largest;
        falls += indices[entry] <= indices[entry - 1];
    }
    for (int64_t row = 1; row < rows; row++) {
        const int32_t start = starts[row];
        falls -= start > 0 && start < starts[row + 1] && indices[start] <= indices[start - 1];
    }
    return falls == 0 && (entries == 0 || largest < width);
}

// to[row · cols + col] = from[col · ld + row].
void KERNEL(transpose)(const real *restrict from, real *restrict to, int64_t rows, int64_t cols, int64_t ld) {
    enum { SIDE = CACHE_LINE / REAL_BYTES };
    int64_t left = 0;
    for (; left + SIDE <= cols; left += SIDE) {
        for (int64_t row = 0; row < rows; row++) {
            UNROLLED for (int j = 0; j < SIDE; j++) { to[row * cols + left + j] = from[(left + j) * ld + row]; }
        }
    }
    for (; left < cols; left++) {
        for (int64_t row = 0; row < rows; row++) {
            to[row * cols + left] = from[left * ld + row];
        }
    }
}

// For each column of dense rows, adds the sums of d and of d², where d = value · unit − origin. The rows are summed
// apart first, so that rounding does not grow with the height of the matrix.
void KERNEL(moments)(const real *values, const double *origins, double *sums, double *squares, int64_t rows,
                     int64_t cols, int64_t unit_bits) {
    enum { STRIP = 1024 };
    double unit = 0;
    memcpy(&unit, &unit_bits, sizeof unit);
    for (int64_t left = 0; left < cols; left += STRIP) {
        const int64_t some = least(STRIP, cols - left);
        double sum[STRIP] = {0};
        double square[STRIP] = {0};
        for (int64_t row = 0; row < rows; row++) {
            for (int64_t j = 0; j < some; j++) {
                const double distance = values[row * cols + left + j] * unit - origins[left + j];
                sum[j] += distance;
                square[j] += distance * distance;
            }
        }
        for (int64_t j = 0; j < some; j++) {
            sums[left + j] += sum[j];
            squares[left + j] += square[j];
        }
    }
}

// The same for the entries of sparse rows, which it counts too. A column's first value becomes its origin.
void KERNEL(sparse_moments)(const int32_t *indices, const real *values, double *restrict counts,
                            double *restrict origins, double *restrict sums, double *restrict squares, int64_t entries,
                            int64_t unit_bits) {
    double unit = 0;
    memcpy(&unit, &unit_bits, sizeof unit);
    for (int64_t entry = 0; entry < entries; entry++) {
        const int32_t column = indices[entry];
        if (counts[column]++ == 0) {
            origins[column] = values[entry] * unit;
        }
        const double distance = values[entry] * unit - origins[column];
        sums[column] += distance;
        squares[column] += distance * distance;
    }
}

INLINE double clamped(double value, double low, double high) {
    const double raised = value < low ? low : value;
    return raised > high ? high : raised;
}

enum change { BOUND, STANDARDISE, SCALE };

INLINE real changed(enum change change, double value, double unit, double first, double second) {
    return (real)(change == BOUND ? clamped(value, first, second) - clamped(0, first, second)
                                  : (value * unit - (change == SCALE ? 0 : first)) * second);
}

// Changes each value by the two parameters of its column, or of its row. Dense rows have no `starts` and `indices`.
INLINE void change_each(enum change change, real *restrict values, const int32_t *starts, const int32_t *indices,
                        const double *first, const double *second, int64_t rows, int64_t cols, int64_t by_row,
                        double unit) {
    if (starts && !by_row) {
        for (int64_t entry = 0, end = starts[rows]; entry < end; entry++) {
            values[entry] = changed(change, values[entry], unit, first[indices[entry]], second[indices[entry]]);
        }
        return;
    }
    for (int64_t row = 0; row < rows; row++) {
        const int64_t count = starts ? starts[row + 1] - starts[row] : cols;
        for (int64_t j = 0; j < count; j++) {
            values[j] = changed(change, values[j], unit, first[by_row ? row : j], second[by_row ? row : j]);
        }
        values += count;
    }
}

// value = clamp(value, low, high) − clamp(0, low, high).
void KERNEL(bound)(real *values, const int32_t *starts, const int32_t *indices, const double *lows, const double *highs,
                   int64_t rows, int64_t cols, int64_t by_row) {
    change_each(BOUND, values, starts, indices, lows, highs, rows, cols, by_row, 1);
}

// value = (value · unit − mean) · gain. Sparse rows keep their means.
void KERNEL(standardise)(real *values, const int32_t *starts, const int32_t *indices, const double *means,
                         const double *gains, int64_t rows, int64_t cols, int64_t by_row, int64_t unit_bits) {
    double unit = 0;
    memcpy(&unit, &unit_bits, sizeof unit);
    if (starts) {
        change_each(SCALE, values, starts, indices, means, gains, rows, cols, by_row, unit);
    } else {
        change_each(STANDARDISE, values, NULL, NULL, means, gains, rows, cols, by_row, unit);
    }
}

// Adds a panel to its float64 totals, and zeroes it.
void KERNEL(drain)(int64_t rows, int64_t cols, real *restrict from, int64_t ld, double *restrict totals, int64_t ldt) {
    for (int64_t j = 0; j < cols; j++) {
        for (int64_t row = 0; row < rows; row++) {
            totals[j * ldt + row] += from[j * ld + row];
            from[j * ld + row] = 0;
        }
    }
}

// The same, with totals in the working precision.
void KERNEL(add)(int64_t rows, int64_t cols, real *restrict from, int64_t ld, real *restrict totals, int64_t ldt) {
    for (int64_t j = 0; j < cols; j++) {
        for (int64_t row = 0; row < rows; row++) {
            totals[j * ldt + row] += from[j * ld + row];
            from[j * ld + row] = 0;
        }
    }
}

void KERNEL(round)(int64_t rows, int64_t cols, const double *restrict totals, int64_t ldt, real *restrict to,
                   int64_t ld) {
    for (int64_t j = 0; j < cols; j++) {
        for (int64_t row = 0; row < rows; row++) {
            to[j * ld + row] = (real)totals[j * ldt + row];
        }
    }
}
