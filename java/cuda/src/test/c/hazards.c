/*
 * Finds missing waits whatever order the streams happen to run in: two operations that touch the
 * same bytes, one of them writing, must be ordered by a stream, an event or a wait on the host.
 */
#include "simulator.h"
#include <string.h>

static uint64_t end_of(const Span *span) {
    return span->address + (span->height - 1) * span->pitch + span->width;
}

bool sim_overlap(const Span *a, const Span *b) {
    if (a->address >= end_of(b) || b->address >= end_of(a)) return false;
    if (a->height > b->height) return sim_overlap(b, a);
    for (size_t i = 0; i < a->height; i++) {
        uint64_t from = a->address + i * a->pitch;
        /* The first run of b that ends after this run of a starts. */
        size_t j = from < b->address + b->width ? 0 : (from - b->address - b->width) / b->pitch + 1;
        if (j < b->height && b->address + j * b->pitch < from + a->width) return true;
    }
    return false;
}

static bool conflict(const Operation *a, const Operation *b) {
    for (const Span *s = a->spans; s < a->spans + a->span_count; s++)
        for (const Span *t = b->spans; t < b->spans + b->span_count; t++)
            if ((s->written || t->written) && sim_overlap(s, t)) return true;
    return false;
}

const Operation *sim_pending_on(CUcontext context, const Span *span) {
    for (int s = 0; s < MAX_STREAMS; s++)
        for (const Operation *other = context->streams[s].oldest; other; other = other->next)
            for (int i = 0; i < other->span_count; i++)
                if (sim_overlap(span, &other->spans[i])) return other;
    return NULL;
}

static uint64_t digest(const Span *span) {
    uint64_t hash = 0;
    for (size_t run = 0; run < span->height; run++) {
        const char *bytes = span->data + run * span->pitch;
        size_t i = 0;
        for (uint64_t word; i + 8 <= span->width; i += 8) {
            memcpy(&word, bytes + i, 8);
            hash = ((hash << 7 | hash >> 57) ^ word) * 0x9e3779b97f4a7c15ULL;
        }
        for (; i < span->width; i++) hash = hash * 257 + (unsigned char)bytes[i];
    }
    return hash;
}

/*
 * The host's own accesses cannot be seen, so they are caught by their effects: a source must not
 * change before the host has waited, and a destination holds NaN until the copy has run.
 */
static void watch_host_memory(CUcontext context, Operation *operation) {
    for (Span *span = operation->spans; span < operation->spans + operation->span_count; span++) {
        if (!span->on_host) continue;
        bool written_on_device = false, shared = false;
        for (int s = 0; s < MAX_STREAMS; s++)
            for (Operation *other = context->streams[s].oldest; other; other = other->next)
                for (int i = 0; i < other->span_count; i++) {
                    if (!sim_overlap(span, &other->spans[i])) continue;
                    shared = true;
                    written_on_device |= other->spans[i].written;
                    if (span->written) other->guarded = false;
                }
        if (!span->written && !written_on_device) {
            operation->guarded = true;
            operation->digest = digest(span);
        }
        if (span->written && !shared)
            for (size_t run = 0; run < span->height; run++)
                memset(span->data + run * span->pitch, 0xff, span->width);
    }
}

bool sim_admit(CUcontext context, CUstream stream, Operation *operation) {
    for (int s = 0; s < MAX_STREAMS; s++) {
        if (&context->streams[s] == stream) continue;
        for (const Operation *other = context->streams[s].oldest; other; other = other->next)
            REQUIRE(other->number <= operation->after.count[s] || !conflict(operation, other),
                    false, "race: nothing orders %s on stream %td after %s on stream %d",
                    operation->name, stream - context->streams, other->name, s);
    }
    watch_host_memory(context, operation);
    return true;
}

bool sim_source_intact(const Operation *operation) {
    REQUIRE(!operation->guarded || digest(&operation->spans[0]) == operation->digest, false,
            "race: pinned memory was refilled before the host had waited for its %s",
            operation->name);
    return true;
}
