// Widens compact tiles on a GPU, in front of cuBLAS. ./build turns this into PTX; the test double compiles it as plain
// C.
#ifdef __CUDA__
#define KERNEL extern "C" __attribute__((global))
#define HELPER static inline __attribute__((device))
#define THREAD ((unsigned)__nvvm_read_ptx_sreg_ctaid_x() * __nvvm_read_ptx_sreg_ntid_x() + __nvvm_read_ptx_sreg_tid_x())
#else
#define KERNEL
#define HELPER static inline
extern _Thread_local unsigned sim_thread;
#define THREAD sim_thread
#endif

// As in Encoding.java.
enum { UINT8 = 1, INT8, UINT16, INT16, FLOAT16, TWO_BITS };
enum { BY_ROW = 1, BY_COLUMN };

// The one argument of a kernel: some rows of a run of tiles of one shape. As in Widening.java, each field takes 8
// bytes.
struct rows {
    const unsigned char *tiles;
    void *to;
    long type, centring, top, entries, cols, tile_rows, tile_bytes, row_bytes, parameters_at;
};

// Where an entry has its code, and where its parameters are among those of its tile.
struct place {
    const unsigned char *codes;
    const void *parameters;
    long row, col, own, length;
};

HELPER struct place place_of(const struct rows *a, unsigned entry) {
    // Both are under 2^31, and a GPU divides 32 bits many times as fast as 64.
    const unsigned row = (unsigned)a->top + entry / (unsigned)a->cols;
    const unsigned char *tile = a->tiles + row / (unsigned)a->tile_rows * a->tile_bytes;
    struct place at;
    at.row = row % (unsigned)a->tile_rows;
    at.col = entry % (unsigned)a->cols;
    at.codes = tile + at.row * a->row_bytes;
    at.parameters = tile + a->parameters_at;
    at.own = a->centring == BY_ROW ? at.row : at.col;
    at.length = a->centring == BY_ROW ? a->tile_rows : a->cols;
    return at;
}

// Compact tiles hold only finite numbers.
HELPER float from_half(unsigned half) {
    const unsigned exponent = half >> 10U & 31U;
    const unsigned fraction = half & 1023U;
    const float magnitude =
        exponent == 0 ? (float)fraction * 0x1p-24F : (float)(fraction | 1024U) * 0x1p-25F * (float)(1U << exponent);
    return half >> 15U ? -magnitude : magnitude;
}

HELPER float number(long type, const struct place *at) {
    if (type == UINT8 || type == INT8) {
        const unsigned char code = at->codes[at->col];
        return type == UINT8 ? (float)code : (float)(signed char)code;
    }
    const unsigned short code = ((const unsigned short *)at->codes)[at->col];
    return type == UINT16 ? (float)code : type == INT16 ? (float)(short)code : from_half(code);
}

// One thread an entry.
#define WIDEN(name, real)                                                                                              \
    KERNEL void name(struct rows a) {                                                                                  \
        const unsigned entry = THREAD;                                                                                 \
        if (entry < a.entries) {                                                                                       \
            const struct place at = place_of(&a, entry);                                                               \
            const real *p = (const real *)at.parameters;                                                               \
            ((real *)a.to)[entry] =                                                                                    \
                a.type == TWO_BITS ? p[4 * at.row + (at.codes[at.col / 4] >> (2 * (at.col % 4)) & 3)]                  \
                : a.centring ? (number(a.type, &at) - p[at.own] - p[at.length + at.own]) * p[2 * at.length + at.own]   \
                             : number(a.type, &at);                                                                    \
        }                                                                                                              \
    }

WIDEN(widen_float32, float)
WIDEN(widen_float64, double)
