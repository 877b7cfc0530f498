/* libnccl.so.2: how ranks, which may be processes or threads, find and leave each other. */
#include "meeting.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MEETING_BYTES (MAX_RANKS * sizeof(Seat))

static struct flock presence(int rank) {
    return (struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = rank, .l_len = 1};
}

bool meeting_has_lost(ncclComm_t comm, int peer) {
    struct flock lock = presence(peer);
    return peer != comm->rank && fcntl(comm->file, F_OFD_GETLK, &lock) == 0 &&
           lock.l_type == F_UNLCK;
}

bool meeting_connect(ncclComm_t comm) {
    if (comm->buffers) return true;
    size_t bytes = (size_t)sim_setting("DSVD_DOUBLE_NCCL_BUFFERS", 64 << 20);
    if (bytes > comm->context->capacity - comm->context->used) return false;
    comm->context->used += comm->buffers = bytes;
    return true;
}

ncclResult_t ncclGetVersion(int *version) {
    *version = 22304;
    return ncclSuccess;
}

const char *ncclGetErrorString(ncclResult_t result) {
    switch (result) {
    case ncclSuccess: return "no error";
    case ncclInvalidArgument: return "invalid argument";
    case ncclInvalidUsage: return "invalid usage";
    case ncclRemoteError: return "a peer has gone";
    default: return "system or CUDA error";
    }
}

/* The path sits at the end of the id, so that an id cut short or passed by reference fails. */
static char *path_in(ncclUniqueId *id) { return id->internal + sizeof id->internal - 32; }

ncclResult_t ncclGetUniqueId(ncclUniqueId *id) {
    memset(id, 0, sizeof *id);
    int file = mkstemp(strcpy(path_in(id), "/tmp/dsvd-nccl-double-XXXXXX"));
    if (file < 0) return ncclSystemError;
    int failed = ftruncate(file, MEETING_BYTES);
    close(file);
    return failed ? ncclSystemError : ncclSuccess;
}

static CUcontext current_context(void) {
    ENTER(context, NULL);
    return context;
}

static ncclResult_t check_peers(ncclComm_t comm) {
    const Seat *own = &comm->seats[comm->rank];
    for (int peer = 0; peer < comm->ranks; peer++) {
        const Seat *seat = &comm->seats[peer];
        while (!seat->joined) usleep(1000);
        REQUIRE(seat->ranks == comm->ranks, ncclInvalidUsage,
                "ncclCommInitRank: the ranks disagree on their number");
        REQUIRE(seat == own || seat->device != own->device || strcmp(seat->node, own->node) != 0,
                ncclInvalidUsage, "ncclCommInitRank: ranks %d and %d share a GPU", comm->rank, peer);
    }
    return ncclSuccess;
}

static void leave(ncclComm_t comm) {
    munmap(comm->seats, MEETING_BYTES);
    close(comm->file);
    comm->aborted = true;
}

/* NCCL searches the topology by a recursion that is written for the 8 MB of a main thread. */
static bool has_deep_stack(void) {
    pthread_attr_t attributes;
    size_t bytes = 0;
    pthread_getattr_np(pthread_self(), &attributes);
    pthread_attr_getstacksize(&attributes, &bytes);
    pthread_attr_destroy(&attributes);
    return bytes >= 8 << 20;
}

/* Like NCCL's, it waits for ever for a rank that does not come. */
ncclResult_t ncclCommInitRank(ncclComm_t *result, int ranks, ncclUniqueId id, int rank) {
    CUcontext context = current_context();
    if (!context) return ncclUnhandledCudaError;
    REQUIRE(rank >= 0 && rank < ranks && ranks <= MAX_RANKS, ncclInvalidArgument,
            "ncclCommInitRank: rank %d of %d", rank, ranks);
    REQUIRE(has_deep_stack(), ncclInvalidUsage, "ncclCommInitRank: the stack would overflow");
    int file = open(path_in(&id), O_RDWR | O_CLOEXEC);
    REQUIRE(file >= 0, ncclSystemError, "ncclCommInitRank: the id is stale or damaged");
    Seat *seats = mmap(NULL, MEETING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    struct flock lock = presence(rank);
    REQUIRE(seats != MAP_FAILED && !seats[rank].joined && fcntl(file, F_OFD_SETLK, &lock) == 0,
            ncclInvalidUsage, "ncclCommInitRank: rank %d has joined twice", rank);
    const char *node = getenv("SLURMD_NODENAME");
    snprintf(seats[rank].node, sizeof seats[rank].node, "%s", node ? node : "");
    seats[rank].ranks = ranks;
    seats[rank].device = context->physical_device;
    seats[rank].joined = true;

    ncclComm_t comm = malloc(sizeof *comm);
    *comm = (struct ncclComm){
        .context = context, .file = file, .rank = rank, .ranks = ranks, .seats = seats};
    ncclResult_t verdict = check_peers(comm);
    unlink(path_in(&id));
    if (verdict != ncclSuccess) {
        leave(comm);
        return verdict;
    }
    pthread_mutex_lock(&context->lock);
    /* Since 2.22 NCCL connects in the first collective, unless it is told not to (src/init.cc). */
    bool refused = !sim_setting("NCCL_RUNTIME_CONNECT", 1) && !meeting_connect(comm);
    context->objects += !refused;
    pthread_mutex_unlock(&context->lock);
    if (refused) leave(comm);
    *result = comm;
    return refused ? ncclUnhandledCudaError : ncclSuccess;
}

ncclResult_t ncclCommGetAsyncError(ncclComm_t comm, ncclResult_t *error) {
    REQUIRE(!comm->aborted, ncclInvalidArgument, "ncclCommGetAsyncError: closed communicator");
    *error = comm->error;
    return ncclSuccess;
}

/* The struct is kept: collectives still in a queue look at it, and then end at once. */
ncclResult_t ncclCommAbort(ncclComm_t comm) {
    ENTER(context, ncclUnhandledCudaError);
    REQUIRE(!comm->aborted, ncclInvalidArgument, "a communicator is closed twice");
    if (sim_setting("DSVD_DOUBLE_ABORT_FAILS", 0)) return ncclSystemError;
    leave(comm);
    context->used -= comm->buffers;
    context->objects--;
    return ncclSuccess;
}

ncclResult_t ncclCommDestroy(ncclComm_t comm) {
    REQUIRE(comm->error == ncclSuccess, ncclInvalidUsage,
            "ncclCommDestroy may hang after a fault: abort instead");
    return ncclCommAbort(comm);
}
