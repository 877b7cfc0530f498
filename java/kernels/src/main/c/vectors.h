// What a kernel knows of its build. Each source is compiled for every TIER, with REAL_BYTES of 4 and of 8.
//
// Matrices are column-major with a leading dimension, as in BLAS. No kernel checks its arguments, allocates or keeps
// state: its caller in Java has done all that.
#ifndef DSVD_VECTORS_H
#define DSVD_VECTORS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if REAL_BYTES == 4
typedef float real;
typedef int32_t real_bits;
#define MAGNITUDE_BITS INT32_MAX
#else
typedef double real;
typedef int64_t real_bits;
#define MAGNITUDE_BITS INT64_MAX
#endif

#define CACHE_LINE 64
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

#define JOIN_(name, bytes, tier) dsvd_##name##_##bytes##_##tier
#define JOIN(name, bytes, tier) JOIN_(name, bytes, tier)
// The exported name, such as dsvd_inner_4_avx2.
#define KERNEL(name) JOIN(name, REAL_BYTES, TIER)

// A source whose vectors are short takes narrower registers than the tier has.
#if defined(LINE_BYTES) && LINE_BYTES < REGISTER_BYTES
#define VECTOR_BYTES LINE_BYTES
#else
#define VECTOR_BYTES REGISTER_BYTES
#endif
#define LANES ((int64_t)(VECTOR_BYTES / REAL_BYTES))

typedef real vector __attribute__((vector_size(VECTOR_BYTES)));
typedef real_bits mask __attribute__((vector_size(VECTOR_BYTES)));

INLINE int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

INLINE vector load(const real *from) {
    vector value;
    memcpy(&value, from, sizeof value);
    return value;
}

// For a vector that is used several times. With 16 registers gcc would load it again for each use.
INLINE vector in_register(vector value) {
#if defined(__x86_64__) && REGISTERS == 16
    __asm__("" : "+x"(value));
#endif
    return value;
}

INLINE void store(real *to, vector value) { memcpy(to, &value, sizeof value); }

// The type in which a tile holds its values, and the only two ways in which the products read them.
typedef real stored;
INLINE real stored_value(const stored *values, int64_t at) { return values[at]; }
INLINE vector stored_vector(const stored *values, int64_t at) { return load(values + at); }

#endif
