/* What a test can set and see: settings, injected faults, violations and the trace. */
#include "simulator.h"
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static atomic_long violations;

long sim_setting(const char *name, long otherwise) {
    const char *text = getenv(name);
    return text && *text ? atol(text) : otherwise;
}

/* DSVD_DOUBLE_FAULT is KIND:COUNT or KIND:COUNT@RANK. */
bool sim_fault_due(const char *kind, long count, int rank) {
    const char *text = getenv("DSVD_DOUBLE_FAULT");
    char named[16];
    long at;
    int victim = rank;
    return text && sscanf(text, "%15[a-z]:%ld@%d", named, &at, &victim) >= 2 &&
           strcmp(named, kind) == 0 && at == count && victim == rank;
}

void sim_violation(const char *format, ...) {
    char message[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "CUDA double: violation: %s\n", message);
    violations++;
}

/* For tests: the number of violations since the last call. */
long sim_take_violations(void) { return atomic_exchange(&violations, 0); }

void sim_trace(CUcontext context, const char *format, ...) {
    if (!context->trace) return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(context->trace, format, arguments);
    va_end(arguments);
    fputc('\n', context->trace);
}
