/* Modules and launches. The PTX is only read for its kernels' names: what runs is their source. */
#include "simulator.h"
#include <stdlib.h>
#include <string.h>

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#include "../../main/c/widen.c"
#pragma GCC diagnostic pop

_Thread_local unsigned sim_thread;

struct CUfunc_st {
    const char *name;
    void (*kernel)(struct rows);
    size_t element;
    CUmodule module;
};

struct CUmod_st {
    CUcontext context;
    struct CUfunc_st functions[2];
};

typedef struct {
    void (*kernel)(struct rows);
    struct rows rows;
    unsigned threads;
} Launch;

CUresult cuModuleLoadData(CUmodule *result, const void *image) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    struct CUmod_st module = {context,
                              {{"widen_float32", widen_float32, sizeof(float), NULL},
                               {"widen_float64", widen_float64, sizeof(double), NULL}}};
    for (int i = 0; i < 2; i++) {
        char parameter[64];
        snprintf(parameter, sizeof parameter, "%s_param_0[%zu]", module.functions[i].name,
                 sizeof(struct rows));
        REQUIRE(strstr(image, parameter), CUDA_ERROR_INVALID_VALUE, "the PTX lacks %s", parameter);
    }
    *result = memcpy(malloc(sizeof module), &module, sizeof module);
    context->objects++;
    return CUDA_SUCCESS;
}

/* The memory is kept, so that a later launch is reported and does not crash. */
CUresult cuModuleUnload(CUmodule module) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    module->context = NULL;
    context->objects--;
    return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction *result, CUmodule module, const char *name) {
    *result = &module->functions[strcmp(name, module->functions[0].name) != 0];
    (*result)->module = module;
    REQUIRE(strcmp(name, (*result)->name) == 0, CUDA_ERROR_INVALID_VALUE, "no kernel %s", name);
    return CUDA_SUCCESS;
}

static bool run(CUcontext context, Operation *operation) {
    (void)context;
    const Launch *launch = operation->arguments;
    struct rows rows = launch->rows;
    rows.tiles = (const unsigned char *)operation->spans[0].data;
    rows.to = operation->spans[1].data;
    for (sim_thread = 0; sim_thread < launch->threads; sim_thread++) launch->kernel(rows);
    return true;
}

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ,
                        unsigned blockX, unsigned blockY, unsigned blockZ, unsigned shared,
                        CUstream stream, void **parameters, void **extra) {
    ENTER(context, CUDA_ERROR_INVALID_CONTEXT);
    REQUIRE(function->module->context == context, CUDA_ERROR_INVALID_HANDLE,
            "launch: not a kernel of the current context");
    REQUIRE(gridX > 0 && blockX > 0 && blockX <= 1024 && gridY * gridZ * blockY * blockZ == 1 &&
                (uint64_t)gridX * blockX <= UINT32_MAX && !shared && !extra,
            CUDA_ERROR_INVALID_VALUE, "launch: a grid of %u by %u", gridX, blockX);
    Launch launch = {function->kernel, *(const struct rows *)parameters[0], gridX * blockX};
    const struct rows *a = &launch.rows;
    size_t tiles = (size_t)((a->top + (a->entries - 1) / a->cols) / a->tile_rows + 1);
    size_t bytes = tiles * (size_t)a->tile_bytes, entries = (size_t)a->entries;
    Operation operation = {.name = "widen", .run = run};
    if (!sim_add_matrix(&operation, a->tiles, 8, bytes / 8, 1, bytes / 8, false) ||
        !sim_add_matrix(&operation, a->to, function->element, entries, 1, entries, true))
        return CUDA_ERROR_INVALID_VALUE;
    return sim_enqueue(context, stream, operation, &launch, sizeof launch);
}
