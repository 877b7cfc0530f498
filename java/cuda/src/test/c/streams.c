/*
 * Streams and events. Work runs only while the host waits, in a seeded order that keeps to
 * stream order and event waits and to nothing else. Seed 0 runs only what the wait needs.
 */
#include "simulator.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { QUEUE_DEPTH = 512 };

struct CUevent_st {
    CUcontext context;
    Clock clock;
    int stream;
};

static uint64_t draw(CUcontext context) {
    context->random = context->random * 6364136223846793005ULL + 1442695040888963407ULL;
    return context->random >> 33;
}

static void join(Clock *clock, const Clock *other) {
    for (int s = 0; s < MAX_STREAMS; s++)
        if (other->count[s] > clock->count[s]) clock->count[s] = other->count[s];
}

static bool reached(CUcontext context, const Clock *clock) {
    for (int s = 0; s < MAX_STREAMS; s++)
        if (context->streams[s].finished < clock->count[s]) return false;
    return true;
}

static int index_of(CUcontext context, CUstream stream) { return (int)(stream - context->streams); }

bool sim_owns_stream(CUcontext context, const char *call, CUstream stream) {
    REQUIRE(stream, false, "%s: the default stream would serialise the device", call);
    REQUIRE(stream >= context->streams && stream < context->streams + MAX_STREAMS && stream->open,
            false, "%s: not an open stream of the current context", call);
    return true;
}

/* `after` lists, stream by stream, the last operation that is known to come before this one. */
static void trace_operation(CUcontext context, CUstream stream, const Operation *operation) {
    char after[MAX_STREAMS * 11 + 1] = "", *end = after;
    for (int s = 0; s < MAX_STREAMS && context->streams[s].open; s++)
        end += sprintf(end, "%s%u", s ? "," : "", operation->after.count[s]);
    sim_trace(context, "%s stream=%d number=%u bytes=%zu digest=%lu after=%s", operation->name,
              index_of(context, stream), operation->number,
              operation->spans[0].width * operation->spans[0].height, operation->digest, after);
}

static void make_room(CUcontext context, CUstream stream);

CUresult sim_enqueue(CUcontext context, CUstream stream, Operation operation, const void *arguments,
                     size_t argument_bytes) {
    if (context->sticky_error) return context->sticky_error;
    if (!sim_owns_stream(context, operation.name, stream)) return CUDA_ERROR_INVALID_HANDLE;
    for (Span *span = operation.spans; span < operation.spans + operation.span_count; span++) {
        REQUIRE(span->width > 0 && span->height > 0, CUDA_ERROR_INVALID_VALUE, "%s: empty operand",
                operation.name);
        if (!sim_resolve(context, operation.name, span)) return CUDA_ERROR_INVALID_VALUE;
    }
    make_room(context, stream);
    join(&stream->clock, &context->host);
    operation.after = stream->clock;
    if (!sim_admit(context, stream, &operation)) return CUDA_ERROR_ILLEGAL_STATE;

    Operation *queued = malloc(sizeof operation + argument_bytes);
    *queued = operation;
    queued->arguments = queued + 1;
    if (argument_bytes) memcpy(queued->arguments, arguments, argument_bytes);
    queued->number = ++stream->clock.count[index_of(context, stream)];
    if (stream->oldest) stream->newest->next = queued;
    else stream->oldest = queued;
    if (!stream->due) stream->due = queued;
    stream->newest = queued;
    if (context->trace) trace_operation(context, stream, queued);
    return CUDA_SUCCESS;
}

/* Runs one operation, and tells whether any could run. */
static bool step(CUcontext context, const Clock *goal) {
    CUstream ready[MAX_STREAMS];
    size_t count = 0;
    for (int s = 0; s < MAX_STREAMS; s++) {
        CUstream stream = &context->streams[s];
        bool wanted = !context->laziest || stream->finished < goal->count[s];
        if (stream->due && wanted && reached(context, &stream->due->after)) ready[count++] = stream;
    }
    size_t first = draw(context);
    for (size_t i = 0; i < count; i++) {
        CUstream stream = ready[(first + i) % count];
        if (!stream->due->run(context, stream->due)) continue;
        stream->finished = stream->due->number;
        stream->due = stream->due->next;
        return true;
    }
    return false;
}

/* The host now knows that everything up to `goal` has finished. */
static void observe(CUcontext context, const Clock *goal) {
    join(&context->host, goal);
    for (int s = 0; s < MAX_STREAMS; s++) {
        CUstream stream = &context->streams[s];
        while (stream->oldest && stream->oldest->number <= goal->count[s]) {
            Operation *done = stream->oldest;
            if (!sim_source_intact(done)) context->sticky_error = CUDA_ERROR_ILLEGAL_STATE;
            stream->oldest = done->next;
            free(done);
        }
    }
}

static void run_until(CUcontext context, const Clock *goal) {
    while (!reached(context, goal)) {
        if (step(context, goal)) continue;
        pthread_mutex_unlock(&context->lock);
        usleep(200);
        pthread_mutex_lock(&context->lock);
    }
}

/* As in the driver, a call on a full queue blocks until the oldest work has run. */
static void make_room(CUcontext context, CUstream stream) {
    const Operation *oldest = stream->oldest;
    if (!oldest || stream->newest->number - oldest->number < QUEUE_DEPTH) return;
    Clock goal = oldest->after;
    goal.count[index_of(context, stream)] = oldest->number;
    run_until(context, &goal);
    observe(context, &goal);
}

static CUresult advance(CUcontext context, Clock goal, int stream) {
    run_until(context, &goal);
    sim_trace(context, "await stream=%d number=%u", stream, goal.count[stream]);
    observe(context, &goal);
    if (sim_fault_due("ecc", ++context->waits_made, context->physical_device))
        context->sticky_error = CUDA_ERROR_ECC_UNCORRECTABLE;
    return context->sticky_error;
}

CUresult cuStreamCreate(CUstream *result, unsigned flags) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    REQUIRE(flags == CU_STREAM_NON_BLOCKING, CUDA_ERROR_INVALID_VALUE,
            "cuStreamCreate: a blocking stream waits for the default stream");
    for (CUstream stream = context->streams; stream < context->streams + MAX_STREAMS; stream++) {
        if (stream->open) continue;
        stream->open = true;
        context->objects++;
        *result = stream;
        return CUDA_SUCCESS;
    }
    return CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuStreamDestroy_v2(CUstream stream) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    if (!sim_owns_stream(context, __func__, stream)) return CUDA_ERROR_INVALID_HANDLE;
    REQUIRE(!stream->oldest, CUDA_ERROR_ILLEGAL_STATE, "cuStreamDestroy: %s was never awaited",
            stream->oldest->name);
    stream->open = false;
    context->objects--;
    return CUDA_SUCCESS;
}

CUresult cuStreamSynchronize(CUstream stream) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    if (!sim_owns_stream(context, __func__, stream)) return CUDA_ERROR_INVALID_HANDLE;
    return advance(context, stream->clock, index_of(context, stream));
}

static bool owns_event(CUcontext context, const char *call, CUevent event) {
    REQUIRE(event && event->context == context, false, "%s: not an event of this context", call);
    return true;
}

CUresult cuStreamWaitEvent(CUstream stream, CUevent event, unsigned flags) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    REQUIRE(flags == 0, CUDA_ERROR_INVALID_VALUE, "cuStreamWaitEvent: flags must be 0");
    if (!sim_owns_stream(context, __func__, stream) || !owns_event(context, __func__, event))
        return CUDA_ERROR_INVALID_HANDLE;
    join(&stream->clock, &event->clock);
    return CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent *result, unsigned flags) {
    (void)flags;
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    *result = calloc(1, sizeof **result);
    (*result)->context = context;
    context->objects++;
    return CUDA_SUCCESS;
}

/* The memory is kept, so that a later use is reported and does not crash. */
CUresult cuEventDestroy_v2(CUevent event) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    if (!owns_event(context, __func__, event)) return CUDA_ERROR_INVALID_HANDLE;
    event->context = NULL;
    context->objects--;
    return CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent event, CUstream stream) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    if (!sim_owns_stream(context, __func__, stream) || !owns_event(context, __func__, event))
        return CUDA_ERROR_INVALID_HANDLE;
    event->clock = stream->clock;
    event->stream = index_of(context, stream);
    return CUDA_SUCCESS;
}

CUresult cuEventSynchronize(CUevent event) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    if (!owns_event(context, __func__, event)) return CUDA_ERROR_INVALID_HANDLE;
    return advance(context, event->clock, event->stream);
}

/* The device works by itself while a thread watches it. The thread that uses it learns nothing. */
CUresult cuEventQuery(CUevent event) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    if (!owns_event(context, __func__, event)) return CUDA_ERROR_INVALID_HANDLE;
    while (!reached(context, &event->clock))
        if (!step(context, &event->clock)) return CUDA_ERROR_NOT_READY;
    return context->sticky_error;
}
