// What is compiled once: the choice of a tier, and the guard of mapped files.
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

// How many of this architecture's tiers, from the plainest on, the processor and the system allow.
int64_t dsvd_tiers(void) {
#ifdef __x86_64__
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
        return 1;
    }
    const int avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                       __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    return avx512 ? 3 : 2;
#else
    return 1;
#endif
}

// Reading a map past the end of a file that was cut short raises SIGBUS. Within a guarded map, the handler puts zeros
// in the place of the rest and records that. Every other fault goes on to the handler that was there before, the JVM's.
enum { MOST_GUARDS = 64 };

static struct {
    _Atomic uintptr_t start;
    _Atomic uintptr_t end;
    _Atomic int cut;
} guards[MOST_GUARDS];
static struct sigaction earlier;
static uintptr_t page_bytes;

static int mend(uintptr_t address) {
    for (int slot = 0; slot < MOST_GUARDS; slot++) {
        const uintptr_t end = guards[slot].end;
        if (address >= guards[slot].start && address < end) {
            const uintptr_t page = address - address % page_bytes;
            guards[slot].cut = 1;
            return mmap((void *)page, end - page, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) !=
                   MAP_FAILED;
        }
    }
    return 0;
}

static void on_bus_error(int number, siginfo_t *fault, void *context) {
    const int error = errno;
    const int mended = fault->si_code > 0 && mend((uintptr_t)fault->si_addr);
    errno = error;
    if (mended) {
        return;
    }
    if (earlier.sa_flags & SA_SIGINFO) {
        earlier.sa_sigaction(number, fault, context);
    } else {
        sigaction(number, &earlier, NULL);
        (void)raise(number);
    }
}

// Returns the number of a guard over these addresses, or -1 if none can be had. One thread at a time calls this.
int64_t dsvd_guard(uintptr_t start, uintptr_t bytes) {
    if (!page_bytes) {
        struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO | SA_RESTART};
        sigemptyset(&action.sa_mask);
        if (sigaction(SIGBUS, NULL, &earlier) || sigaction(SIGBUS, &action, NULL)) {
            return -1;
        }
        page_bytes = (uintptr_t)sysconf(_SC_PAGESIZE);
    }
    for (int slot = 0; slot < MOST_GUARDS; slot++) {
        if (!guards[slot].end) {
            guards[slot].cut = 0;
            guards[slot].start = start;
            guards[slot].end = start + bytes;
            return slot;
        }
    }
    return -1;
}

int64_t dsvd_was_cut(int64_t guard) { return guards[guard].cut; }

void dsvd_unguard(int64_t guard) { guards[guard].end = 0; }
