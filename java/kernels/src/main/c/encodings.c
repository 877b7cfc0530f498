// Between the codes of compact tiles and their values. The products widen a few rows at a time into the cache, so each
// of their kernels is written once, whatever a tile holds.
#include "vectors.h"

// As in Encoding.java.
enum { UINT8 = 1, INT8, UINT16, INT16, FLOAT16, TWO_BITS };
enum { BY_ROW = 1, BY_COLUMN };

// The bits of a float16, moved to their places in a float32, have a bias that is 112 too small.
enum { HALF_SIGN = 0x8000, HALF_MAGNITUDE = 0x7FFF, HALF_INFINITY = 0x7C00, HALF_SHIFT = 13 };

INLINE float from_half(uint32_t half) {
    uint32_t bits = (half & HALF_MAGNITUDE) << HALF_SHIFT;
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    value *= 0x1p112F;
    memcpy(&bits, &value, sizeof bits);
    bits |= ((half & HALF_MAGNITUDE) >= HALF_INFINITY ? 0x7F800000U : 0) | (half & HALF_SIGN) << 16U;
    memcpy(&value, &bits, sizeof value);
    return value;
}

INLINE uint16_t to_half(float value) {
    const float biased = value * 0x1p-112F;
    uint32_t bits = 0;
    memcpy(&bits, &biased, sizeof bits);
    return (uint16_t)((bits >> HALF_SHIFT & HALF_MAGNITUDE) | (bits >> 16U & HALF_SIGN));
}

INLINE real number(const int type, const uint8_t *codes, int64_t at) {
    if (type == UINT8 || type == INT8) {
        return type == UINT8 ? (real)codes[at] : (real)(int8_t)codes[at];
    }
    uint16_t code = 0;
    memcpy(&code, codes + 2 * at, sizeof code);
    return type == UINT16 ? (real)code : type == INT16 ? (real)(int16_t)code : (real)from_half(code);
}

// One row. `own` is at its mean or at that of its first column; the rests and the gains follow, `length` apart.
INLINE void widen_numbers(const int type, int64_t centring, const uint8_t *restrict codes, const real *restrict own,
                          int64_t length, real *restrict to, int64_t cols) {
    if (centring == BY_COLUMN) {
        for (int64_t j = 0; j < cols; j++) {
            to[j] = (number(type, codes, j) - own[j] - own[length + j]) * own[2 * length + j];
        }
    } else if (centring == BY_ROW) {
        for (int64_t j = 0; j < cols; j++) {
            to[j] = (number(type, codes, j) - own[0] - own[length]) * own[2 * length];
        }
    } else {
        for (int64_t j = 0; j < cols; j++) {
            to[j] = number(type, codes, j);
        }
    }
}

// One row, whose four values stay in a register.
INLINE void look_up(const uint8_t *restrict codes, const real *restrict values, real *restrict to, int64_t cols) {
    int64_t j = 0;
#if VECTOR_BYTES >= 4 * REAL_BYTES && !defined(__clang__)
    vector table;
    mask shifts;
    UNROLLED for (int lane = 0; lane < LANES; lane++) {
        table[lane] = values[lane % 4];
        shifts[lane] = 2 * (real_bits)lane;
    }
    for (; j + 16 <= cols; j += 16) {
        int32_t word = 0;
        memcpy(&word, codes + j / 4, sizeof word);
        UNROLLED for (int first = 0; first < 16; first += LANES) {
            // A shuffle ignores the high bits of an index, and the table repeats.
            store(to + j + first, __builtin_shuffle(table, ((mask){0} + word) >> (shifts + 2 * first)));
        }
    }
#endif
    for (; j < cols; j++) {
        to[j] = values[codes[j / 4] >> (2 * (j % 4)) & 3];
    }
}

// Writes rows × cols values without gaps. The rows of codes are `stride` bytes apart.
void KERNEL(widen)(const uint8_t *codes, const real *parameters, real *to, int64_t type, int64_t centring, int64_t rows,
                   int64_t cols, int64_t stride, int64_t length) {
    for (int64_t row = 0; row < rows; row++) {
        const uint8_t *from = codes + row * stride;
        const real *own = centring == BY_ROW ? parameters + row : parameters;
        real *values = to + row * cols;
        if (type == TWO_BITS) {
            look_up(from, parameters + 4 * row, values, cols);
        } else if (type == UINT8) {
            widen_numbers(UINT8, centring, from, own, length, values, cols);
        } else if (type == INT8) {
            widen_numbers(INT8, centring, from, own, length, values, cols);
        } else if (type == UINT16) {
            widen_numbers(UINT16, centring, from, own, length, values, cols);
        } else if (type == INT16) {
            widen_numbers(INT16, centring, from, own, length, values, cols);
        } else {
            widen_numbers(FLOAT16, centring, from, own, length, values, cols);
        }
    }
}

// The codes of values that are all finite numbers of a type of 8 or 16 bits.
void KERNEL(narrow)(const real *restrict values, uint8_t *restrict codes, int64_t type, int64_t count) {
    if (type == UINT8 || type == INT8) {
        for (int64_t at = 0; at < count; at++) {
            codes[at] = (uint8_t)(int32_t)values[at];
        }
        return;
    }
    for (int64_t at = 0; at < count; at++) {
        const uint16_t code = type == FLOAT16 ? to_half((float)values[at]) : (uint16_t)(int32_t)values[at];
        memcpy(codes + 2 * at, &code, sizeof code);
    }
}
