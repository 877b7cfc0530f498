// The usual entry steps for sparse rows of counts, in one go: a mask, a total for each row, another mask, a logarithm.
#include "vectors.h"

enum { STRIP = 512 };

// What `places` has for a column that is left out: after the totals are taken, or before.
enum { COUNTED = -1, UNCOUNTED = -2 };

// log(1 + x) for a finite x ≥ 0, to two units in the last place. With 1 + x = 2ᵉ·m and s = (m − 1) / (m + 1), it is
// e·log 2 + 2·atanh s, and a last term for the rounding of 1 + x.
INLINE double log_of_one_plus(double x) {
    const uint64_t root_of_half = 0x3fe6a09e667f3bcd;
    const uint64_t one = 0x3ff0000000000000;
    const double sum = 1 + x;
    uint64_t bits = 0;
    memcpy(&bits, &sum, sizeof bits);
    const uint64_t exponent = (bits - root_of_half) >> 52;
    // The exponent becomes a double as the low bits of 2⁵², since few tiers can convert a vector of integers.
    const uint64_t words[2] = {(bits - (exponent << 52)), exponent | (one + (52ULL << 52))};
    double m = 0;
    double e = 0;
    memcpy(&m, &words[0], sizeof m);
    memcpy(&e, &words[1], sizeof e);
    const double s = (m - 1) / (m + 1);
    double series = 0;
    UNROLLED for (int power = 21; power > 1; power -= 2) { series = (series + 2.0 / power) * (s * s); }
    // 2s is (m − 1) − s·(m − 1), whose larger part is exact.
    return (e - 0x1p52) * 0.6931471805599453 + ((m - 1) + (s * (series - (m - 1)) + (x - (sum - 1)) / sum));
}

// The sum of the values that count, or −1 if one of them is negative or NaN.
INLINE double total_of(const int32_t *indices, const real *values, int64_t count, const int32_t *places,
                       int all_count) {
    enum { SUMS = 8 };
    double sums[SUMS] = {0};
    int bad = 0;
    int64_t i = 0;
    if (all_count) {
        for (int64_t j = 0; j < count; j++) {
            bad |= !(values[j] >= 0);
        }
        for (; i + SUMS <= count; i += SUMS) {
            _Pragma("GCC unroll 1") for (int sum = 0; sum < SUMS; sum++) { sums[sum] += values[i + sum]; }
        }
    }
    for (; i < count; i++) {
        const real value = places[indices[i]] == UNCOUNTED ? 0 : values[i];
        bad |= !(value >= 0);
        sums[i % SUMS] += value;
    }
    return bad ? -1 : ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

// Writes the rows that have a 1 in `wanted` as CSR, and returns their entries, or −1 if it meets a value that is no
// count. `places` has the new number of each column, and the `settings` are those of CountSteps.java.
int64_t KERNEL(counts)(const int32_t *starts, const int32_t *indices, const real *values, const uint8_t *wanted,
                       const int32_t *places, int32_t *new_starts, int32_t *new_indices, real *new_values,
                       const double *settings) {
    const int64_t rows = (int64_t)settings[0];
    const int checks = settings[1] != 0;
    const double total = settings[2];
    const int all_count = settings[3] != 0;
    const int logarithm = settings[4] != 0;
    int32_t entries[STRIP] = {0};
    double kept[STRIP] = {0};
    int32_t written = 0;
    *new_starts++ = 0;
    for (int64_t row = 0; row < rows; row++) {
        if (!wanted[row]) {
            continue;
        }
        const int32_t start = starts[row];
        const int32_t end = starts[row + 1];
        const double sum = checks ? total_of(indices + start, values + start, end - start, places, all_count) : 0;
        const double factor = total == 0 || sum == 0 ? 1 : total / sum;
        if (sum < 0 || !__builtin_isfinite(sum * factor) || (sum > 0 && !__builtin_isnormal(sum))) {
            return -1;
        }
        for (int64_t first = start; first < end; first += STRIP) {
            // No predictor could follow a mask, so every entry is noted, and only a kept one is not overwritten.
            int count = 0;
            for (int32_t entry = (int32_t)first, last = (int32_t)least(end, first + STRIP); entry < last; entry++) {
                entries[count] = entry;
                count += places[indices[entry]] > COUNTED;
            }
            for (int i = 0; i < count; i++) {
                new_indices[written + i] = places[indices[entries[i]]];
                kept[i] = values[entries[i]] * factor;
            }
            for (int i = 0; i < count; i++) {
                new_values[written + i] = (real)(logarithm ? log_of_one_plus(kept[i]) : kept[i]);
            }
            written += count;
        }
        *new_starts++ = written;
    }
    return written;
}
