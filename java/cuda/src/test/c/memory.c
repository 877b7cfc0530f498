/* Device memory and pinned host memory, and the check of every access against them. */
#include "simulator.h"
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* No x86-64 process can map these addresses, so a host read of device memory crashes. */
#define DEVICE_BASE 0x0dd0000000000000ULL
enum { ALIGNMENT = 256, GAP = 1 << 20, PAGE = 2 << 20 };

/* Never reused and shared by all devices: a stale or foreign pointer matches no allocation. */
static _Atomic uint64_t next_address = DEVICE_BASE;

bool sim_is_device_address(const void *address) { return (uint64_t)address >= DEVICE_BASE; }

/* The driver maps pages of 2 MiB. Blocks of up to half a page share them; larger ones do not. */
static size_t rounded(size_t bytes) {
    size_t unit = bytes > PAGE / 2 ? PAGE : ALIGNMENT;
    return (bytes + unit - 1) / unit * unit;
}

static void remember(CUcontext context, Allocation allocation) {
    allocation.next = context->allocations;
    context->allocations = malloc(sizeof allocation);
    *context->allocations = allocation;
}

static CUresult forget(CUcontext context, const char *call, uint64_t address, bool on_host) {
    Allocation **link = &context->allocations;
    while (*link && ((*link)->address != address || (*link)->on_host != on_host))
        link = &(*link)->next;
    Allocation *block = *link;
    REQUIRE(block, CUDA_ERROR_INVALID_VALUE, "%s: no block starts at %#lx", call, address);
    Span whole = {.address = address, .width = block->bytes, .height = 1, .pitch = block->bytes};
    const Operation *user = sim_pending_on(context, &whole);
    REQUIRE(!user, CUDA_ERROR_ILLEGAL_STATE, "%s: %s may still use the block", call, user->name);
    sim_trace(context, "%s bytes=%zu", on_host ? "unpin" : "free", block->bytes);
    if (!on_host) {
        context->used -= rounded(block->bytes);
        context->asked -= block->bytes;
        free(block->data);
    }
    *link = block->next;
    free(block);
    return CUDA_SUCCESS;
}

bool sim_resolve(CUcontext context, const char *call, Span *span) {
    size_t extent = (span->height - 1) * span->pitch + span->width;
    for (Allocation *block = context->allocations; block; block = block->next) {
        uint64_t offset = span->address - block->address;
        if (block->on_host != span->on_host || offset >= block->bytes) continue;
        REQUIRE(extent <= block->bytes - offset, false,
                "%s: %zu bytes at offset %lu overrun a block of %zu", call, extent, offset,
                block->bytes);
        span->data = block->data + offset;
        return true;
    }
    sim_violation("%s: %#lx is not %s", call, span->address,
                  span->on_host ? "pinned host memory" : "memory of this device");
    return false;
}

/* Adds a column-major matrix in device memory to the operands. */
bool sim_add_matrix(Operation *operation, const void *address, size_t element, size_t rows,
                    size_t columns, size_t leading, bool written) {
    REQUIRE(leading >= rows, false, "%s: leading dimension %zu for %zu rows", operation->name,
            leading, rows);
    REQUIRE((uint64_t)address % element == 0, false, "%s: misaligned operand", operation->name);
    operation->spans[operation->span_count++] = (Span){.address = (uint64_t)address,
                                                       .width = rows * element,
                                                       .height = columns,
                                                       .pitch = leading * element,
                                                       .written = written};
    return true;
}

/* A library takes memory on both sides at its first call, and keeps it. */
bool sim_load_kernels(CUcontext context, Kernels kernels) {
    if (context->kernels_loaded & kernels) return true;
    size_t bytes = (size_t)sim_setting("DSVD_DOUBLE_KERNELS", 16 << 20);
    if (bytes > context->capacity - context->used) return false;
    context->used += bytes;
    context->kernels_loaded |= kernels;
    size_t on_host = (size_t)sim_setting("DSVD_DOUBLE_KERNELS_ON_HOST", 0);
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE;
    return !on_host || mmap(NULL, on_host, PROT_READ | PROT_WRITE, flags, -1, 0) != MAP_FAILED;
}

CUresult cuMemGetInfo_v2(size_t *available, size_t *total) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    *available = context->capacity - context->used;
    *total = context->capacity;
    return CUDA_SUCCESS;
}

CUresult cuMemAlloc_v2(CUdeviceptr *result, size_t bytes) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    REQUIRE(bytes > 0, CUDA_ERROR_INVALID_VALUE, "cuMemAlloc of 0 bytes");
    if (sim_fault_due("oom", ++context->allocations_made, context->physical_device) ||
        rounded(bytes) > context->capacity - context->used)
        return CUDA_ERROR_OUT_OF_MEMORY;
    char *data = malloc(bytes);
    if (!data) return CUDA_ERROR_OUT_OF_MEMORY;
    /* All ones is NaN in both precisions, and an index of -1. */
    memset(data, 0xff, bytes);
    *result = atomic_fetch_add(&next_address, rounded(bytes) + GAP);
    remember(context, (Allocation){.address = *result, .bytes = bytes, .data = data});
    context->used += rounded(bytes);
    context->asked += bytes;
    if (context->asked > context->peak) context->peak = context->asked;
    sim_trace(context, "allocate bytes=%zu", bytes);
    return CUDA_SUCCESS;
}

CUresult cuMemFree_v2(CUdeviceptr address) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    return forget(context, __func__, address, false);
}

CUresult cuMemHostRegister_v2(void *host, size_t bytes, unsigned flags) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    uint64_t address = (uint64_t)host;
    REQUIRE(bytes > 0 && flags == 0 && address % 4096 == 0 && bytes % 4096 == 0,
            CUDA_ERROR_INVALID_VALUE, "cuMemHostRegister: not whole pages, or flags given");
    if (bytes > (size_t)sim_setting("DSVD_DOUBLE_MOST_PINNED", (512L << 30) - 1))
        return CUDA_ERROR_OUT_OF_MEMORY;
    for (Allocation *block = context->allocations; block; block = block->next)
        REQUIRE(address >= block->address + block->bytes || block->address >= address + bytes,
                CUDA_ERROR_INVALID_VALUE, "cuMemHostRegister: already pinned");
    remember(context,
             (Allocation){.address = address, .bytes = bytes, .on_host = true, .data = host});
    sim_trace(context, "pin bytes=%zu", bytes);
    return CUDA_SUCCESS;
}

CUresult cuMemHostUnregister(void *host) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    return forget(context, __func__, (uint64_t)host, true);
}
