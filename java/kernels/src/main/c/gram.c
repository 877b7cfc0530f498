// AᵀA of a block of CSR rows, as products of sparse columns with dense strips.
//
// The block is sorted by columns. One strip of a line's worth of columns at a time is then written out in full, and
// every column from that strip on is multiplied by it, with its sums in registers.
#include "vectors.h"

enum {
    STRIP_BYTES = 128,
    STRIP = STRIP_BYTES / REAL_BYTES,
    VECTORS = STRIP_BYTES / VECTOR_BYTES,
    TOGETHER = VECTORS < 8 ? 2 : 1
};

// An entry of a sorted column. `line` is where its row starts in the strip.
typedef struct {
    real value;
    int32_t line;
} Entry;

// Leaves column `place` between ends[place] and ends[place + 1].
static void sort(int64_t rows, const int32_t *starts, const int32_t *indices, const stored *values, int64_t width,
                 const int32_t *places, int32_t *ends, Entry *sorted) {
    memset(ends, 0, sizeof(int32_t) * (size_t)(width + 2));
    for (int64_t entry = starts[0]; entry < starts[rows]; entry++) {
        ends[places[indices[entry]] + 2]++;
    }
    for (int64_t place = 0; place < width; place++) {
        ends[place + 2] += ends[place + 1];
    }
    for (int64_t row = 0; row < rows; row++) {
        for (int64_t entry = starts[row], end = starts[row + 1]; entry < end; entry++) {
            Entry *to = sorted + ends[places[indices[entry]] + 1]++;
            __builtin_prefetch((const void *)((uintptr_t)to + CACHE_LINE), 1);
            *to = (Entry){stored_value(values, entry), (int32_t)(row * STRIP)};
        }
    }
}

INLINE void add_entry(vector sums[VECTORS], Entry entry, const real *strip) {
    UNROLLED for (int v = 0; v < VECTORS; v++) { sums[v] += load(strip + entry.line + v * LANES) * entry.value; }
}

// The products of `count` columns with the strip. Side by side they hide the latency of the additions. Each is summed
// in the order of its rows, so the order of the columns changes no bit.
INLINE void add_products(const int count, const Entry *sorted, const int32_t *ends, const real *strip, real *out) {
    vector sums[TOGETHER][VECTORS];
    int64_t shortest = ends[1] - ends[0];
    UNROLLED for (int c = 0; c < count; c++) {
        shortest = least(shortest, ends[c + 1] - ends[c]);
        UNROLLED for (int v = 0; v < VECTORS; v++) { sums[c][v] = (vector){0}; }
    }
    for (int64_t i = 0; i < shortest; i++) {
        UNROLLED for (int c = 0; c < count; c++) { add_entry(sums[c], sorted[ends[c] + i], strip); }
    }
    UNROLLED for (int64_t c = 0; c < count; c++) {
        for (int64_t entry = ends[c] + shortest; entry < ends[c + 1]; entry++) {
            add_entry(sums[c], sorted[entry], strip);
        }
        UNROLLED for (int v = 0; v < VECTORS; v++) {
            real *to = out + c * STRIP + v * LANES;
            store(to, load(to) + sums[c][v]);
        }
    }
}

// Adds the block's term to `out`, which has for each strip a line for every column from the strip's first on, and the
// sums of its columns to `sums`. Both go by `places`. `strip` has a line of zeros for each row, and has them again
// afterwards. `ends` is room for width + 2 numbers, and `sorted` for the block's entries.
void KERNEL(gram)(int64_t rows, const int32_t *starts, const int32_t *indices, const stored *values, int64_t width,
                  const int32_t *places, int32_t *ends, Entry *sorted, real *strip, real *out, double *sums) {
    sort(rows, starts, indices, values, width, places, ends, sorted);
    for (int64_t first = 0; first < width; first += STRIP) {
        for (int64_t place = first; place < least(width, first + STRIP); place++) {
            double sum = 0;
            for (int64_t entry = ends[place]; entry < ends[place + 1]; entry++) {
                strip[sorted[entry].line + place - first] = sorted[entry].value;
                sum += sorted[entry].value;
            }
            sums[place] += sum;
        }
        int64_t place = first;
        for (; place + TOGETHER <= width; place += TOGETHER) {
            add_products(TOGETHER, sorted, ends + place, strip, out + (place - first) * STRIP);
        }
        if (place < width) {
            add_products(1, sorted, ends + place, strip, out + (place - first) * STRIP);
        }
        out += (width - first) * STRIP;
        memset(strip, 0, STRIP_BYTES * (size_t)rows);
    }
}
