// The products of rows of 2-bit codes, by tables. Four rows have 256 combinations of codes in a column, so one look-up
// does the work of four multiply-adds (the method of four Russians). Each row has its own four values, and any will do.
//
// A line holds one row of X or Z, of LINE_BYTES. This file is compiled for lines of 32 and of 64 bytes.
#include "vectors.h"

#define SIZED_(name, bytes) KERNEL(name##bytes)
#define SIZED(name, bytes) SIZED_(name, bytes)

enum {
    REGISTERS_A_LINE = LINE_BYTES / VECTOR_BYTES,
    // The rows that are worked on together have so many tables. Without missing calls 81 entries of each are in use.
    TABLES = 4,
    GROUP = 4 * TABLES,
    // The columns whose lines stay in the second cache level.
    PIECE = 256 * 1024 / LINE_BYTES,
    // The bytes of a row whose entries are found at a time.
    STEP = 64,
    // The rows that are summed in the working precision.
    RUN = 2048,
};

typedef struct {
    const uint8_t *codes;
    const real *values;
} Row;

typedef struct {
    vector part[REGISTERS_A_LINE];
} Line;

// CallProducts.java has the size of this.
typedef struct {
    Line lines[PIECE];
    // The padding moves the entries that are in use to other cache sets from table to table.
    Line tables[TABLES][256 + 21];
    // Where a column's entry lies in each table, in units of 8 bytes, by the column's place in its byte.
    uint16_t entries[TABLES][4][STEP];
} Scratch;

INLINE void add_line(Line *to, const Line *line, real factor) {
    UNROLLED for (int r = 0; r < REGISTERS_A_LINE; r++) { to->part[r] += line->part[r] * factor; }
}

// Past the last row, the last one stands in.
INLINE const Row *row_at(const Row *rows, int64_t row, int64_t count) { return rows + least(row, count - 1); }

INLINE void find_entries(const Row *rows, int64_t count, int64_t first, int64_t bytes, Scratch *restrict scratch) {
    for (int64_t t = 0; t < TABLES; t++) {
        const uint8_t *codes[4];
        UNROLLED for (int i = 0; i < 4; i++) {
            codes[i] = row_at(rows, 4 * t + i, count)->codes + first;
            __builtin_prefetch(row_at(rows, GROUP + 4 * t + i, count)->codes + first, 0, 2);
        }
        for (int64_t at = 0; at < bytes; at++) {
            // Each pair has two rows of the even columns in its nibbles, or of the odd ones.
            const uint8_t low[] = {(codes[0][at] & 0x33) | (codes[1][at] & 0x33) << 2,
                                   (codes[0][at] & 0xCC) >> 2 | (codes[1][at] & 0xCC)};
            const uint8_t high[] = {(codes[2][at] & 0x33) | (codes[3][at] & 0x33) << 2,
                                    (codes[2][at] & 0xCC) >> 2 | (codes[3][at] & 0xCC)};
            UNROLLED for (int odd = 0; odd < 2; odd++) {
                scratch->entries[t][odd][at] = (uint8_t)((low[odd] & 0x0F) | high[odd] << 4) * (LINE_BYTES / 8);
                scratch->entries[t][2 + odd][at] = (uint8_t)(low[odd] >> 4 | (high[odd] & 0xF0)) * (LINE_BYTES / 8);
            }
        }
    }
}

// For one group of rows and the columns from `left` on: adds each line to its entry of every table, or those to it.
INLINE void sweep(const int to_lines, const Row *rows, int64_t count, int64_t left, int64_t width, Scratch *scratch) {
    for (int64_t done = 0; 4 * done < width; done += STEP) {
        const int64_t bytes = least(STEP, (width + 3) / 4 - done);
        find_entries(rows, count, left / 4 + done, bytes, scratch);
        for (int64_t at = 0; at < bytes; at++) {
            UNROLLED for (int place = 0; place < 4; place++) {
                Line *own = scratch->lines + 4 * (done + at) + place;
                Line line = *own;
                UNROLLED for (int t = 0; t < TABLES; t++) {
                    Line *entry = (Line *)((char *)scratch->tables[t] + 8 * (size_t)scratch->entries[t][place][at]);
                    add_line(to_lines ? &line : entry, to_lines ? entry : &line, 1);
                }
                UNROLLED for (int r = 0; r < REGISTERS_A_LINE * to_lines; r++) { own->part[r] = line.part[r]; }
            }
        }
    }
}

// Adds what a table of sums gives for its four rows to Y, and clears it.
INLINE void fold(Line *table, const Row *rows, int64_t count, int64_t cols, real *y, int64_t ldy) {
    Line pairs[2][16] = {0};
    for (int high = 0; high < 16; high++) {
        Line sum = {0};
        for (int low = 0; low < 16; low++) {
            add_line(&pairs[0][low], &table[16 * high + low], 1);
            add_line(&sum, &table[16 * high + low], 1);
            UNROLLED for (int r = 0; r < REGISTERS_A_LINE; r++) { table[16 * high + low].part[r] = (vector){0}; }
        }
        pairs[1][high] = sum;
    }
    for (int i = 0; i < least(4, count); i++) {
        Line sum = {0};
        for (int pair = 0; pair < 16; pair++) {
            add_line(&sum, &pairs[i / 2][pair], rows[i].values[pair >> 2 * (i % 2) & 3]);
        }
        for (int64_t c = 0; c < cols; c++) {
            y[c * ldy + i] += sum.part[c / LANES][c % LANES];
        }
    }
}

// Y += A·X for `count` rows and at most a line of columns.
void SIZED(calls_inner, LINE_BYTES)(const Row *rows, int64_t count, int64_t width, int64_t cols, const real *x,
                                    int64_t ldx, real *y, int64_t ldy, Scratch *scratch) {
    memset(scratch->tables, 0, sizeof scratch->tables);
    for (int64_t left = 0; left < width; left += PIECE) {
        const int64_t some = least(PIECE, width - left);
        memset(scratch->lines, 0, sizeof(Line) * (size_t)((some + 3) & -4));
        for (int64_t c = 0; c < cols; c++) {
            for (int64_t j = 0; j < some; j++) {
                scratch->lines[j].part[c / LANES][c % LANES] = x[c * ldx + left + j];
            }
        }
        for (int64_t top = 0; top < count; top += GROUP) {
            sweep(0, rows + top, count - top, left, some, scratch);
            for (int64_t t = 0; t < TABLES; t++) {
                const int64_t row = least(top + 4 * t, count);
                fold(scratch->tables[t], rows + row, count - row, cols, y + row, ldy);
            }
        }
    }
}

// The 256 combinations of four rows of Y.
INLINE void tabulate(Line *table, const Row *rows, int64_t count, int64_t cols, const real *y, int64_t ldy) {
    Line pairs[2][16] = {0};
    for (int i = 0; i < least(4, count); i++) {
        Line line = {0};
        for (int64_t c = 0; c < cols; c++) {
            line.part[c / LANES][c % LANES] = y[c * ldy + i];
        }
        for (int pair = 0; pair < 16; pair++) {
            add_line(&pairs[i / 2][pair], &line, rows[i].values[pair >> 2 * (i % 2) & 3]);
        }
    }
    for (int entry = 0; entry < 256; entry++) {
        UNROLLED for (int r = 0; r < REGISTERS_A_LINE; r++) {
            table[entry].part[r] = pairs[0][entry % 16].part[r] + pairs[1][entry / 16].part[r];
        }
    }
}

// Totals += Aᵀ·Y for the columns of A from `first`, which is a multiple of four, to `end`.
void SIZED(calls_combine, LINE_BYTES)(const Row *rows, int64_t count, int64_t first, int64_t end, int64_t cols,
                                      const real *y, int64_t ldy, double *totals, int64_t ldt, Scratch *scratch) {
    for (int64_t left = first; left < end; left += PIECE) {
        const int64_t some = least(PIECE, end - left);
        for (int64_t start = 0; start < count; start += RUN) {
            memset(scratch->lines, 0, sizeof(Line) * (size_t)((some + 3) & -4));
            for (int64_t top = start; top < least(start + RUN, count); top += GROUP) {
                for (int64_t t = 0; t < TABLES; t++) {
                    const int64_t row = least(top + 4 * t, count);
                    tabulate(scratch->tables[t], rows + row, count - row, cols, y + row, ldy);
                }
                sweep(1, rows + top, count - top, left, some, scratch);
            }
            for (int64_t c = 0; c < cols; c++) {
                for (int64_t j = 0; j < some; j++) {
                    totals[c * ldt + left + j] += scratch->lines[j].part[c / LANES][c % LANES];
                }
            }
        }
    }
}
