// Runs the kernels of one TIER and REAL_BYTES against plain loops, where no JVM can: under sanitizers, and on another
// architecture. Every array has exactly its size, and values are small integers, so that all sums are exact in any
// order.
#include <stdio.h>
#include <stdlib.h>

#include "../../main/c/vectors.h"

#define JOIN_CHECK_(name, tier) dsvd_check_##name##_8_##tier
#define JOIN_CHECK(name, tier) JOIN_CHECK_(name, tier)
#define CHECK(name) JOIN_CHECK(name, TIER)
#define COUNT(array) ((int64_t)(sizeof(array) / sizeof *(array)))

// As in Java, a kernel is called with words, and ignores those past its own.
enum { WORDS = 18 };
typedef int64_t Kernel(int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t,
                       int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t);
Kernel KERNEL(inner), KERNEL(combine), KERNEL(normal), KERNEL(gram), KERNEL(statistics), KERNEL(rising),
    KERNEL(transpose), KERNEL(moments), KERNEL(standardise), KERNEL(drain), KERNEL(add), KERNEL(round), KERNEL(rows16),
    KERNEL(pack16), KERNEL(unpack16), KERNEL(rows32), KERNEL(pack32), KERNEL(unpack32), KERNEL(rows64), KERNEL(pack64),
    KERNEL(unpack64), KERNEL(rows128), KERNEL(pack128), KERNEL(unpack128), KERNEL(calls_inner32), KERNEL(calls_inner64),
    KERNEL(calls_combine32), KERNEL(calls_combine64), CHECK(spread), CHECK(gather), CHECK(scatter), CHECK(dense),
    KERNEL(bound), KERNEL(counts), KERNEL(sparse_moments), KERNEL(fill_gaps), KERNEL(widen), KERNEL(narrow),
    KERNEL(short_rows16), KERNEL(short_rows32), KERNEL(short_rows64), KERNEL(short_rows128);
#if REAL_BYTES == 4
#define SINGLE(name) KERNEL(name##4)
#else
#define SINGLE(name) KERNEL(name##8)
#endif
Kernel SINGLE(rows), SINGLE(short_rows), SINGLE(pack), SINGLE(unpack);

static int64_t call(Kernel *kernel, const int64_t w[WORDS]) {
    return kernel(w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15],
                  w[16], w[17]);
}
#define CALL(kernel, ...) call(kernel, (const int64_t[WORDS]){__VA_ARGS__})
#define AT(pointer) ((int64_t)(intptr_t)(pointer))

static int64_t compared;

static void expect(double found, double wanted, const char *what) {
    compared++;
    if (found != wanted) {
        printf("%s gives %g, not %g\n", what, found, wanted);
        exit(1);
    }
}

// Nothing is freed, as the program is short. The pointer escapes, so that no analyser takes that for a leak.
static void *volatile latest;
static void *zeros(int64_t count, int64_t size) {
    latest = calloc((size_t)(count ? count : 1), (size_t)size);
    return latest;
}

static int draw(int choices) {
    static uint64_t state;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (int)((state >> 33U) % (uint64_t)choices);
}

static real *reals(int64_t count) {
    real *values = zeros(count, REAL_BYTES);
    for (int64_t i = 0; i < count; i++) {
        values[i] = (real)(draw(5) - 2);
    }
    return values;
}

// A rows × cols product without gaps, where the entries of A are `down` apart in a column and `across` in a row.
static real *product(int64_t rows, int64_t depth, int64_t cols, const real *a, int64_t down, int64_t across,
                     const real *b) {
    real *out = zeros(rows * cols, REAL_BYTES);
    for (int64_t at = 0; at < rows * cols; at++) {
        for (int64_t k = 0; k < depth; k++) {
            out[at] += a[at % rows * down + k * across] * b[at / rows * depth + k];
        }
    }
    return out;
}

static void expect_all(const real *found, const real *wanted, int64_t count, real times, const char *what) {
    for (int64_t i = 0; i < count; i++) {
        expect(found[i], times * wanted[i], what);
    }
}

static void dense(int64_t rows, int64_t depth, int64_t cols) {
    const real *a = reals(rows * depth);
    const real *x = reals(rows * cols);
    const real *y = product(depth, rows, cols, a, rows, 1, x);
    const real *z = product(rows, depth, cols, a, 1, rows, y);
    real *small = zeros(depth * cols, REAL_BYTES);
    real *large = zeros(rows * cols, REAL_BYTES);
    CALL(KERNEL(inner), rows, depth, cols, AT(a), rows, AT(x), rows, AT(small), depth, draw(2));
    expect_all(small, y, depth * cols, 1, "inner");
    CALL(KERNEL(combine), rows, depth, cols, AT(a), rows, AT(y), depth, AT(large), rows, draw(2));
    expect_all(large, z, rows * cols, 1, "combine");
    CALL(KERNEL(normal), depth, rows, cols, 6 + 3 * draw(7), AT(a), AT(x), rows, AT(small), depth, AT(large), rows,
         draw(2));
    expect_all(small, y, depth * cols, 1, "Y of normal");
    expect_all(large, z, rows * cols, 2, "Z of normal");
}

// CSR rows, some of them empty, and the same matrix in full, row by row.
typedef struct {
    int64_t rows, width, entries;
    int32_t *starts, *indices;
    real *values, *full;
} Csr;

static Csr csr(int64_t rows, int64_t width) {
    Csr a = {rows, width, 0, zeros(rows + 1, 4), NULL, NULL, reals(rows * width)};
    for (int64_t at = 0; at < rows * width; at++) {
        a.full[at] = draw(4) || at / width % 7 == 3 ? 0 : a.full[at];
        a.entries += a.full[at] != 0;
        a.starts[at / width + 1] = (int32_t)a.entries;
    }
    a.indices = zeros(a.entries, 4);
    a.values = zeros(a.entries, REAL_BYTES);
    for (int64_t at = 0, entry = 0; at < rows * width; at++) {
        if (a.full[at] != 0) {
            a.indices[entry] = (int32_t)(at % width);
            a.values[entry++] = a.full[at];
        }
    }
    return a;
}

// The kernels are rows, pack, unpack and short_rows.
static void sparse(Kernel *const kernels[4], int64_t line, int64_t cols, int64_t distance, int short_indices) {
    const Csr a = csr(600, 71);
    uint16_t *shorts = zeros(a.entries, 2);
    for (int64_t entry = 0; entry < a.entries; entry++) {
        shorts[entry] = (uint16_t)a.indices[entry];
    }
    const int64_t indices = short_indices ? AT(shorts) : AT(a.indices);
    Kernel *rows = kernels[short_indices ? 3 : 0];
    const int64_t n = a.width;
    const real *x = reals(n * cols);
    const real *y = product(a.rows, n, cols, a.full, n, 1, x);
    const real *z = product(n, a.rows, cols, a.full, 1, n, y);
    real *lines = reals(2 * n * line);
    real *totals = reals(n * line);
    int32_t *slots = zeros(n + 1, 4);
    real *own_y = reals(a.rows * cols);
    real *own_z = zeros(n * cols, REAL_BYTES);
    CALL(kernels[1], n, cols, AT(x), n, AT(lines), AT(lines + line), 2 * line);
    CALL(rows, a.rows, 0, AT(a.starts), indices, AT(a.values), a.entries, distance, cols, AT(lines), AT(own_y), a.rows,
         AT(lines + line), 2 * line, 0, -1, AT(totals), 0, AT(slots));
    CALL(kernels[2], n, cols, AT(lines + line), 2 * line, AT(totals), AT(slots + 1), AT(own_z), n);
    expect(slots[0] > 0, 1, "the sample of rows");
    expect_all(own_y, y, a.rows * cols, 1, "Y of rows");
    expect_all(own_z, z, n * cols, 1, "Z of rows");

    CALL(kernels[1], n, cols, 0, 0, AT(lines), AT(lines + n * line), line);
    for (int64_t left = 0; left < n; left += 32) {
        CALL(rows, a.rows, 0, AT(a.starts), indices, AT(a.values), a.entries, distance, cols, 0, AT(y), a.rows,
             AT(lines + n * line), line, left, least(n, left + 32), AT(own_z), n, 0);
    }
    CALL(kernels[2], n, cols, AT(lines + n * line), line, 0, 0, AT(own_z), n);
    expect_all(own_z, z, n * cols, 2, "Z of rows, by columns");
}

static void gram(int64_t width) {
    const int64_t line = 128 / REAL_BYTES;
    const Csr a = csr(90, width);
    int32_t *places = zeros(width, 4);
    int64_t cells = 0;
    for (int64_t column = 0; column < width; column++) {
        places[column] = (int32_t)(width - 1 - column);
        cells += column % line ? 0 : (width - column) * line;
    }
    const real *out = zeros(cells, REAL_BYTES);
    CALL(KERNEL(gram), a.rows, AT(a.starts), AT(a.indices), AT(a.values), width, AT(places), AT(zeros(width + 2, 4)),
         AT(zeros(2 * a.entries, REAL_BYTES)), AT(zeros(a.rows * line, REAL_BYTES)), AT(out), AT(zeros(width, 8)));
    for (int64_t first = 0; first < width; first += line) {
        for (int64_t at = 0; at < (width - first) * line; at++, out++) {
            real sum = 0;
            for (int64_t row = 0; first + at % line < width && row < a.rows; row++) {
                sum +=
                    a.full[row * width + places[first + at % line]] * a.full[row * width + places[first + at / line]];
            }
            expect(*out, sum, "gram");
        }
    }
    expect((double)CALL(KERNEL(rising), AT(a.starts), AT(a.indices), a.rows, width), 1, "rising");
    expect((double)CALL(KERNEL(rising), AT(a.starts), AT(a.indices), a.rows, width - 1), 0, "rising, too narrow");
}

static double *doubles(const real *from, int64_t count) {
    double *values = zeros(count, 8);
    for (int64_t i = 0; i < count; i++) {
        values[i] = from[i];
    }
    return values;
}

static void values(int64_t rows, int64_t cols) {
    const int64_t count = rows * cols;
    const int64_t unit_bits = 0x3FF0000000000000;
    const real *a = reals(count);
    const double *means = doubles(reals(cols), cols);
    real *b = reals(count);
    real *c = reals(count);
    real *sum = zeros(count, REAL_BYTES);
    double *wide = zeros(count, 8);
    double *sums = zeros(cols, 8);
    double found[3] = {0};
    CALL(KERNEL(statistics), AT(found), AT(a), count);
    CALL(KERNEL(moments), AT(a), AT(means), AT(sums), AT(zeros(cols, 8)), rows, cols, unit_bits);
    CALL(KERNEL(transpose), AT(a), AT(b), rows, cols, rows);
    memcpy(c, a, (size_t)count * REAL_BYTES);
    CALL(KERNEL(standardise), AT(c), 0, 0, AT(means), AT(means), rows, cols, 0, unit_bits);
    CALL(KERNEL(drain), rows, cols, AT(b), rows, AT(wide), rows);
    CALL(KERNEL(round), rows, cols, AT(wide), rows, AT(b), rows);
    CALL(KERNEL(add), rows, cols, AT(b), rows, AT(sum), rows);
    for (int64_t at = 0; at < count; at++) {
        expect(sum[at] + 10 * b[at], a[at % cols * rows + at / cols], "transpose, drain, round or add");
        expect(c[at], (a[at] - means[at % cols]) * means[at % cols], "standardise");
        sums[at % cols] -= a[at] - means[at % cols];
        found[0] -= a[at] != 0;
        found[2] -= a[at] * a[at];
    }
    for (int64_t col = 0; col < cols; col++) {
        expect(sums[col], 0, "moments");
    }
    expect(found[0] == 0 && found[1] == 2 && found[2] == 0, 1, "statistics");
    c[count - 1] = (real)__builtin_inf();
    expect((double)CALL(KERNEL(fill_gaps), AT(c), count, unit_bits, 0), 0, "fill_gaps, of NaN alone");
    expect((double)CALL(KERNEL(fill_gaps), AT(c), count, unit_bits, 1), 1, "fill_gaps");
    expect(c[count - 1], 1, "fill_gaps, the value");
}

// Every other row and column is kept. The values are then doubled by their columns, and bounded by their rows.
static void sparse_steps(int64_t width) {
    const Csr a = csr(9, width);
    const uint8_t wanted[9] = {1, 0, 1, 0, 1, 0, 1, 0, 1};
    const double highs[5] = {3, 3, 3, 3, 3};
    const double lows[5] = {-9, -9, -9, -9, -9};
    const double settings[5] = {9, 0, 0, 1, 0};
    int32_t *places = zeros(width, 4);
    double *twos = zeros(width, 8);
    for (int64_t col = 0; col < width; col++) {
        places[col] = col % 2 ? -1 : (int32_t)col / 2;
        twos[col] = 2;
    }
    Csr b = {5, (width + 1) / 2, 0, zeros(6, 4), zeros(a.entries, 4), zeros(a.entries, REAL_BYTES), NULL};
    b.entries = CALL(KERNEL(counts), AT(a.starts), AT(a.indices), AT(a.values), AT(wanted), AT(places), AT(b.starts),
                     AT(b.indices), AT(b.values), AT(settings));
    CALL(KERNEL(standardise), AT(b.values), AT(b.starts), AT(b.indices), AT(twos), AT(twos), b.rows, b.width, 0,
         0x3FF0000000000000);
    CALL(KERNEL(bound), AT(b.values), AT(b.starts), AT(b.indices), AT(lows), AT(highs), b.rows, b.width, 1);
    int64_t entry = 0;
    for (int64_t at = 0; at < a.rows * width; at++) {
        if (a.full[at] != 0 && wanted[at / width] && places[at % width] >= 0) {
            expect(b.indices[entry], places[at % width], "the columns of counts");
            expect(b.values[entry++], a.full[at] == 2 ? 3 : 2 * a.full[at], "counts, standardise or bound");
        }
    }
    expect((double)b.entries, (double)entry, "the entries of counts");

    // The row (1, 3) gets the total 4·(e − 1), so its first logarithm is 1.
    const int32_t starts[2] = {0, 2};
    const int32_t columns[2] = {0, 1};
    const real counts[2] = {1, 3};
    const double logarithms[5] = {1, 1, 4 * 1.718281828459045, 1, 1};
    real logged[1];
    CALL(KERNEL(counts), AT(starts), AT(columns), AT(counts), AT(wanted), AT(places), AT(b.starts), AT(zeros(1, 4)),
         AT(logged), AT(logarithms));
    expect(__builtin_fabs(logged[0] - 1.0) < 1e-15, 1, "the logarithm of counts");
}

static void sparse_moments(int64_t width) {
    const Csr a = csr(9, width);
    double *counts = zeros(width, 8);
    double *origins = zeros(width, 8);
    double *sums = zeros(width, 8);
    CALL(KERNEL(sparse_moments), AT(a.indices), AT(a.values), AT(counts), AT(origins), AT(sums), AT(zeros(width, 8)),
         a.entries, 0x3FF0000000000000);
    for (int64_t at = 0; at < a.rows * width; at++) {
        sums[at % width] -= a.full[at];
    }
    for (int64_t col = 0; col < width; col++) {
        expect(sums[col], -counts[col] * origins[col], "sparse moments");
    }
}

// Each type of number there and back, with each kind of centring; then codes of two bits.
static void encodings(int64_t rows, int64_t cols) {
    real *wide = reals(rows * cols);
    for (int64_t type = 1; type <= 5; type++) {
        const int64_t size = type <= 2 ? 1 : 2;
        real *a = reals(rows * cols);
        uint8_t *codes = zeros(rows * cols, size);
        for (int64_t at = 0; at < rows * cols && (type == 1 || type == 3); at++) {
            a[at] += 200;
        }
        CALL(KERNEL(narrow), AT(a), AT(codes), type, rows * cols);
        for (int64_t centring = 0; centring <= 2; centring++) {
            const int64_t length = centring == 1 ? rows : cols;
            const real *own = reals(3 * length);
            CALL(KERNEL(widen), AT(codes), AT(own), AT(wide), type, centring, rows, cols, cols * size, length);
            for (int64_t at = 0; at < rows * cols; at++) {
                const real *of = own + (centring == 1 ? at / cols : at % cols);
                expect(wide[at], centring ? (a[at] - of[0] - of[length]) * of[2 * length] : a[at], "widen");
            }
        }
    }
    const int64_t stride = (cols + 3) / 4;
    const real *table = reals(4 * rows);
    uint8_t *calls = zeros(rows, stride);
    for (int64_t at = 0; at < rows * stride; at++) {
        calls[at] = (uint8_t)draw(256);
    }
    CALL(KERNEL(widen), AT(calls), AT(table), AT(wide), 6, 0, rows, cols, stride, rows);
    for (int64_t at = 0; at < rows * cols; at++) {
        const int code = calls[at / cols * stride + at % cols / 4] >> (at % cols % 4 * 2) & 3;
        expect(wide[at], table[at / cols * 4 + code], "widen, two bits");
    }
}

// The checker's sparse loops. Each way of forming Y and Z adds them once more.
static void sparse_checker(int64_t width, int64_t count) {
    const Csr a = csr(12, width);
    const real *x = reals(count * width);
    const real *y = product(count, width, a.rows, x, 1, count, a.full);
    const double *stored_values = doubles(a.values, a.entries);
    const double *wide_x = doubles(x, count * width);
    const double *wide_y = doubles(y, count * a.rows);
    double *own_y = zeros(count * a.rows, 8);
    double *own_z = zeros(count * width, 8);
    CALL(CHECK(gather), AT(stored_values), AT(a.indices), AT(a.starts), AT(own_y), AT(wide_x), a.rows, count, 5);
    CALL(CHECK(scatter), AT(stored_values), AT(a.indices), AT(a.starts), AT(wide_y), AT(own_z), a.rows, count, 5);
    CALL(CHECK(spread), AT(stored_values), AT(a.indices), AT(a.starts), AT(wide_x), AT(own_y),
         AT(zeros(count * a.rows, 8)), a.rows, count, 0);
    CALL(CHECK(spread), AT(stored_values), AT(a.indices), AT(a.starts), AT(wide_y), AT(own_z),
         AT(zeros(count * width, 8)), a.rows, count, 1);
    for (int64_t at = 0; at < count * width; at++) {
        double sum = 0;
        for (int64_t row = 0; row < a.rows; row++) {
            sum += (double)a.full[row * width + at / count] * y[count * row + at % count];
            expect(own_y[count * row + at % count], 2 * y[count * row + at % count], "sparse Y of the checker");
        }
        expect(own_z[at], 2 * sum, "sparse Z of the checker");
    }
}

// Its dense loops, on values of either size.
static void checker(int64_t rows, int64_t width, int64_t count) {
    const real *a = reals(rows * width);
    const real *x = reals(count * width);
    const real *y = product(count, width, rows, x, 1, count, a);
    double *own_y = zeros(count * rows, 8);
    double *own_z = zeros(count * width, 8);
    CALL(CHECK(dense), AT(a), AT(doubles(x, count * width)), AT(own_y), rows, width, count, REAL_BYTES, 0);
    CALL(CHECK(dense), AT(a), AT(own_y), AT(own_z), rows, width, count, REAL_BYTES, 1);
    for (int64_t at = 0; at < count * width; at++) {
        double sum = 0;
        for (int64_t row = 0; row < rows; row++) {
            sum += (double)a[row * width + at / count] * y[count * row + at % count];
            expect(own_y[count * row + at % count], y[count * row + at % count], "Y of the checker");
        }
        expect(own_z[at], sum, "Z of the checker");
    }
}

// Rows of 2-bit codes, each in memory of its own.
static void calls(Kernel *inner, Kernel *combine, int64_t count, int64_t width, int64_t cols) {
    real *full = zeros(count * width, REAL_BYTES);
    int64_t *rows = zeros(2 * count, 8);
    for (int64_t row = 0; row < count; row++) {
        uint8_t *codes = zeros((width + 3) / 4, 1);
        const real *table = reals(4);
        for (int64_t j = 0; j < width; j++) {
            codes[j / 4] = j % 4 ? codes[j / 4] : (uint8_t)draw(256);
            full[row * width + j] = table[codes[j / 4] >> (j % 4 * 2) & 3];
        }
        rows[2 * row] = AT(codes);
        rows[2 * row + 1] = AT(table);
    }
    const real *x = reals(width * cols);
    const real *y = product(count, width, cols, full, width, 1, x);
    const real *z = product(width, count, cols, full, 1, width, y);
    real *own_y = zeros(count * cols, REAL_BYTES);
    double *totals = zeros(width * cols, 8);
    static _Alignas(64) char scratch[328 * 1024];
    CALL(inner, AT(rows), count, width, cols, AT(x), width, AT(own_y), count, AT(scratch));
    CALL(combine, AT(rows), count, 0, 8, cols, AT(y), count, AT(totals), width, AT(scratch));
    CALL(combine, AT(rows), count, 8, width, cols, AT(y), count, AT(totals), width, AT(scratch));
    expect_all(own_y, y, count * cols, 1, "Y of calls");
    for (int64_t at = 0; at < width * cols; at++) {
        expect(totals[at], z[at], "Z of calls");
    }
}

int main(void) {
    const int64_t lengths[] = {16, 17, 47, 48, 63, 530, 4099};
    for (int64_t i = 0; i < COUNT(lengths); i++) {
        for (int64_t cols = 1; cols <= 19; cols += cols < 9 ? 1 : 10) {
            dense(lengths[i], 1 + draw(55), cols);
        }
        gram(lengths[i] % 100);
        values(3 + i, lengths[i]);
        sparse_moments(lengths[i]);
        sparse_steps(lengths[i]);
        encodings(1 + i, lengths[i]);
        checker(3 + 2 * i, lengths[i], 4 + 4 * i);
        calls(KERNEL(calls_inner32), KERNEL(calls_combine32), i ? 3 + 6 * i : 2055, 2 * lengths[i] + 1,
              32 / REAL_BYTES - i % 3);
        calls(KERNEL(calls_inner64), KERNEL(calls_combine64), 1 + 5 * i, lengths[i], 64 / REAL_BYTES - i % 3);
        sparse_checker(lengths[i] % 100, 4 + 8 * i);
    }
    Kernel *const sized[][4] = {{SINGLE(rows), SINGLE(pack), SINGLE(unpack), SINGLE(short_rows)},
                                {KERNEL(rows16), KERNEL(pack16), KERNEL(unpack16), KERNEL(short_rows16)},
                                {KERNEL(rows32), KERNEL(pack32), KERNEL(unpack32), KERNEL(short_rows32)},
                                {KERNEL(rows64), KERNEL(pack64), KERNEL(unpack64), KERNEL(short_rows64)},
                                {KERNEL(rows128), KERNEL(pack128), KERNEL(unpack128), KERNEL(short_rows128)}};
    for (int i = 0; i < COUNT(sized); i++) {
        const int64_t line = i ? (8 << i) / REAL_BYTES : 1;
        for (int short_indices = 0; short_indices < 2; short_indices++) {
            sparse(sized[i], line, line, 128, short_indices);
            sparse(sized[i], line, line / 2 + 1, 0, short_indices);
        }
    }
    printf("%lld values agree\n", (long long)compared);
    return 0;
}
