/*
 * The simulated GPU that the four libraries share. It lives in libcuda.so.1.
 *
 * A call checks its operands, then queues an operation. Nothing runs until the host waits.
 * Every function that takes a context expects it locked, by ENTER.
 */
#pragma once
#include "api/driver.h"
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { MAX_DEVICES = 16, MAX_STREAMS = 80, MAX_SPANS = 7 };

/* For each stream, how many of its operations are known to come before some moment. */
typedef struct {
    uint32_t count[MAX_STREAMS];
} Clock;

/* What an operation touches: `height` runs of `width` bytes, `pitch` apart. */
typedef struct {
    uint64_t address;
    size_t width, height, pitch;
    bool on_host, written;
    char *data;
} Span;

typedef struct Operation {
    const char *name;
    /* Returns false to be tried again later: a collective that waits for its peers. */
    bool (*run)(CUcontext, struct Operation *);
    Span spans[MAX_SPANS];
    int span_count;
    void *arguments;
    Clock after;
    uint32_t number;
    /* Whether spans[0] is host memory that must keep `digest` until the host has waited. */
    bool guarded;
    uint64_t digest;
    struct Operation *next;
} Operation;

struct CUstream_st {
    bool open;
    Clock clock;
    uint32_t finished;
    /* From `oldest` on the host has not waited for them; from `due` on they have not run. */
    Operation *oldest, *due, *newest;
};

typedef struct Allocation {
    uint64_t address;
    size_t bytes;
    bool on_host;
    char *data;
    struct Allocation *next;
} Allocation;

struct CUctx_st {
    pthread_mutex_t lock;
    int physical_device, references;
    /* `used` is what the device has lost; `asked` and its peak count the caller's own bytes. */
    size_t capacity, used, asked, peak;
    /* Streams, events, library handles and descriptors that are open. */
    long objects;
    long allocations_made, waits_made;
    uint64_t random;
    bool laziest;
    unsigned kernels_loaded;
    CUresult sticky_error;
    Allocation *allocations;
    struct CUstream_st streams[MAX_STREAMS];
    Clock host;
    FILE *trace;
};

/* context.c */
CUcontext sim_enter(const char *call);
void sim_leave(CUcontext *context);
#define ENTER(context, refusal)                                                                    \
    CUcontext context __attribute__((cleanup(sim_leave))) = sim_enter(__func__);                   \
    if (!context) return refusal

/* report.c */
long sim_setting(const char *name, long otherwise);
bool sim_fault_due(const char *kind, long count, int rank);
void sim_violation(const char *format, ...) __attribute__((format(printf, 1, 2)));
long sim_take_violations(void);
void sim_trace(CUcontext context, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define REQUIRE(condition, refusal, ...)                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            sim_violation(__VA_ARGS__);                                                            \
            return refusal;                                                                        \
        }                                                                                          \
    } while (0)

/* memory.c */
typedef enum { BLAS_KERNELS = 1, SPARSE_KERNELS = 2 } Kernels;
bool sim_load_kernels(CUcontext context, Kernels kernels);
bool sim_resolve(CUcontext context, const char *call, Span *span);
bool sim_is_device_address(const void *address);
bool sim_add_matrix(Operation *operation, const void *address, size_t element, size_t rows,
                    size_t columns, size_t leading, bool written);

/* streams.c */
bool sim_owns_stream(CUcontext context, const char *call, CUstream stream);
CUresult sim_enqueue(CUcontext context, CUstream stream, Operation operation, const void *arguments,
                     size_t argument_bytes);

/* hazards.c */
bool sim_overlap(const Span *a, const Span *b);
bool sim_admit(CUcontext context, CUstream stream, Operation *operation);
bool sim_source_intact(const Operation *operation);
const Operation *sim_pending_on(CUcontext context, const Span *span);
