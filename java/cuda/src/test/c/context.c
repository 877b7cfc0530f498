/* Devices and their primary contexts. */
#include "simulator.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct CUctx_st contexts[MAX_DEVICES];
static pthread_once_t prepared = PTHREAD_ONCE_INIT;
static bool initialised;
static _Thread_local CUcontext current;

static void prepare_contexts(void) {
    for (int i = 0; i < MAX_DEVICES; i++) {
        pthread_mutex_init(&contexts[i].lock, NULL);
        contexts[i].physical_device = i;
    }
}

/* As in the driver, CUDA_VISIBLE_DEVICES counts up to its first entry that names no device. */
static int visible_devices(int physical[MAX_DEVICES]) {
    long installed = sim_setting("DSVD_DOUBLE_DEVICES", 4);
    if (installed > MAX_DEVICES) installed = MAX_DEVICES;
    const char *list = getenv("CUDA_VISIBLE_DEVICES");
    int count = 0;
    while (count < installed) {
        long device = count;
        if (list) {
            char *end;
            device = strtol(list, &end, 10);
            if (end == list || device < 0 || device >= installed) break;
            list = *end == ',' ? end + 1 : end;
        }
        physical[count++] = (int)device;
    }
    return count;
}

static CUcontext context_of(CUdevice device) {
    int physical[MAX_DEVICES];
    bool exists = initialised && device >= 0 && device < visible_devices(physical);
    return exists ? &contexts[physical[device]] : NULL;
}

CUcontext sim_enter(const char *call) {
    REQUIRE(current && current->references > 0, NULL, "%s: this thread has no context", call);
    pthread_mutex_lock(&current->lock);
    return current;
}

void sim_leave(CUcontext *context) {
    if (*context) pthread_mutex_unlock(&(*context)->lock);
}

CUresult cuInit(unsigned flags) {
    REQUIRE(flags == 0, CUDA_ERROR_INVALID_VALUE, "cuInit: flags must be 0");
    pthread_once(&prepared, prepare_contexts);
    int physical[MAX_DEVICES];
    if (visible_devices(physical) == 0) return CUDA_ERROR_NO_DEVICE;
    initialised = true;
    return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int *version) {
    *version = (int)sim_setting("DSVD_DOUBLE_DRIVER", 13000);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count) {
    REQUIRE(initialised, CUDA_ERROR_NOT_INITIALIZED, "cuDeviceGetCount before cuInit");
    int physical[MAX_DEVICES];
    *count = visible_devices(physical);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    REQUIRE(context_of(ordinal), CUDA_ERROR_INVALID_DEVICE, "cuDeviceGet: no device %d", ordinal);
    *device = ordinal;
    return CUDA_SUCCESS;
}

/* The product recognises a simulated run by the words "test double" in this name. */
CUresult cuDeviceGetName(char *name, int length, CUdevice device) {
    REQUIRE(context_of(device), CUDA_ERROR_INVALID_DEVICE, "cuDeviceGetName: no device %d", device);
    snprintf(name, (size_t)length, "CUDA test double");
    return CUDA_SUCCESS;
}

static void start(CUcontext context) {
    long seed = sim_setting("DSVD_DOUBLE_SEED", 1);
    context->random = (uint64_t)seed * MAX_DEVICES + (uint64_t)context->physical_device;
    context->laziest = seed == 0;
    context->capacity = (size_t)sim_setting("DSVD_DOUBLE_MEMORY", 1L << 30);
    context->used = context->asked = context->peak = 0;
    context->objects = context->allocations_made = context->waits_made = 0;
    context->sticky_error = CUDA_SUCCESS;
    context->kernels_loaded = 0;
    const char *folder = getenv("DSVD_DOUBLE_TRACE");
    if (folder && *folder) {
        char path[4096];
        snprintf(path, sizeof path, "%s/gpu%d-%d.trace", folder, context->physical_device, getpid());
        context->trace = fopen(path, "we");
        if (context->trace) setvbuf(context->trace, NULL, _IOLBF, 0);
    }
}

/* Clears the context for its next user, and tells whether there was nothing to clear. */
static bool finish(CUcontext context) {
    long blocks = 0;
    for (Allocation *next; context->allocations; context->allocations = next, blocks++) {
        next = context->allocations->next;
        if (!context->allocations->on_host) free(context->allocations->data);
        free(context->allocations);
    }
    memset(context->streams, 0, sizeof context->streams);
    context->host = (Clock){0};
    sim_trace(context, "end peak=%zu leaks=%ld", context->peak, blocks + context->objects);
    if (context->trace) fclose(context->trace);
    context->trace = NULL;
    /* After a fault of the device nothing can be freed one by one. */
    REQUIRE(context->sticky_error || blocks + context->objects == 0, false,
            "leak of %ld memory blocks and %ld handles", blocks, context->objects);
    return true;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *result, CUdevice device) {
    CUcontext context = context_of(device);
    REQUIRE(context, CUDA_ERROR_INVALID_DEVICE, "cuDevicePrimaryCtxRetain: no device %d", device);
    pthread_mutex_lock(&context->lock);
    if (context->references++ == 0) start(context);
    pthread_mutex_unlock(&context->lock);
    *result = context;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease_v2(CUdevice device) {
    CUcontext context = context_of(device);
    REQUIRE(context && context->references > 0, CUDA_ERROR_INVALID_CONTEXT,
            "cuDevicePrimaryCtxRelease: device %d is not retained", device);
    pthread_mutex_lock(&context->lock);
    bool clean = --context->references > 0 || finish(context);
    pthread_mutex_unlock(&context->lock);
    return clean ? CUDA_SUCCESS : CUDA_ERROR_ILLEGAL_STATE;
}

CUresult cuCtxSetCurrent(CUcontext context) {
    REQUIRE(!context || context->references > 0, CUDA_ERROR_INVALID_CONTEXT,
            "cuCtxSetCurrent: the context was released");
    current = context;
    return CUDA_SUCCESS;
}
