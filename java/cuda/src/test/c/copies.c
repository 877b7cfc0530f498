/* Asynchronous copies and fills. There are no synchronous ones: they would stall the device. */
#include "simulator.h"
#include <limits.h>
#include <string.h>

static bool run_copy(CUcontext context, Operation *operation) {
    (void)context;
    const Span *from = &operation->spans[0], *to = &operation->spans[1];
    for (size_t run = 0; run < from->height; run++)
        memcpy(to->data + run * to->pitch, from->data + run * from->pitch, from->width);
    return true;
}

static bool run_fill(CUcontext context, Operation *operation) {
    (void)context;
    const Span *to = &operation->spans[0];
    for (size_t run = 0; run < to->height; run++)
        memset(to->data + run * to->pitch, *(unsigned char *)operation->arguments, to->width);
    return true;
}

static Span line(uint64_t address, size_t bytes, bool on_host) {
    return (Span){
        .address = address, .width = bytes, .height = 1, .pitch = bytes, .on_host = on_host};
}

static CUresult copy(Span from, Span to, CUstream stream) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    to.written = true;
    const char *name = from.on_host ? "upload" : to.on_host ? "download" : "copy";
    REQUIRE(!sim_overlap(&from, &to), CUDA_ERROR_INVALID_VALUE, "copy: the operands overlap");
    Operation operation = {.name = name, .run = run_copy, .spans = {from, to}, .span_count = 2};
    return sim_enqueue(context, stream, operation, NULL, 0);
}

static CUresult fill(Span to, unsigned char value, CUstream stream) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    to.written = true;
    Operation operation = {.name = "fill", .run = run_fill, .spans = {to}, .span_count = 1};
    return sim_enqueue(context, stream, operation, &value, 1);
}

static bool valid_pitch(const Span *span) {
    REQUIRE(span->pitch >= span->width && span->pitch <= INT_MAX, false,
            "a pitch of %zu for runs of %zu bytes", span->pitch, span->width);
    return true;
}

CUresult cuMemcpyHtoDAsync_v2(CUdeviceptr to, const void *from, size_t bytes, CUstream stream) {
    return copy(line((uint64_t)from, bytes, true), line(to, bytes, false), stream);
}

CUresult cuMemcpyDtoHAsync_v2(void *to, CUdeviceptr from, size_t bytes, CUstream stream) {
    return copy(line(from, bytes, false), line((uint64_t)to, bytes, true), stream);
}

CUresult cuMemcpyDtoDAsync_v2(CUdeviceptr to, CUdeviceptr from, size_t bytes, CUstream stream) {
    return copy(line(from, bytes, false), line(to, bytes, false), stream);
}

CUresult cuMemcpy2DAsync_v2(const CUDA_MEMCPY2D *c, CUstream stream) {
    bool upload = c->srcMemoryType == CU_MEMORYTYPE_HOST && c->dstMemoryType == CU_MEMORYTYPE_DEVICE;
    bool download =
        c->srcMemoryType == CU_MEMORYTYPE_DEVICE && c->dstMemoryType == CU_MEMORYTYPE_HOST;
    /* The driver's manual lets it refuse such a copy unless cuMemAllocPitch chose the pitch. */
    REQUIRE(upload || download, CUDA_ERROR_INVALID_VALUE, "cuMemcpy2DAsync within the device");
    Span from = line(upload ? (uint64_t)c->srcHost : c->srcDevice, c->WidthInBytes, upload);
    Span to = line(download ? (uint64_t)c->dstHost : c->dstDevice, c->WidthInBytes, download);
    from.height = to.height = c->Height;
    from.pitch = c->srcPitch;
    to.pitch = c->dstPitch;
    from.address += c->srcY * c->srcPitch + c->srcXInBytes;
    to.address += c->dstY * c->dstPitch + c->dstXInBytes;
    if (!valid_pitch(&from) || !valid_pitch(&to)) return CUDA_ERROR_INVALID_VALUE;
    return copy(from, to, stream);
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char value, size_t bytes, CUstream stream) {
    return fill(line(to, bytes, false), value, stream);
}

CUresult cuMemsetD2D8Async(CUdeviceptr to, size_t pitch, unsigned char value, size_t width,
                           size_t height, CUstream stream) {
    Span span = {.address = to, .width = width, .height = height, .pitch = pitch};
    return valid_pitch(&span) ? fill(span, value, stream) : CUDA_ERROR_INVALID_VALUE;
}
