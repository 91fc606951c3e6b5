/* A device in host memory that does small launches right and skips the others, so that what `bench`
 * and `compare --run` do on the host can be tested. Its timer counts a millisecond a launch.
 *   IDLE_GPU_FREE=BYTES    the free memory that it reports
 *   IDLE_GPU_LOCK=FILE     only the process that locks this file can open it
 *   IDLE_GPU_COUNT=N       how many such devices there are
 *   IDLE_GPU_BROKEN=N      the number of one that cannot be opened
 * When the process ends, it prints how many bytes were copied to and from it. */
#include "backend/backend.h"
#include "diffmimo/base.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

enum { SMALL_BYTES = 4 << 20, MOST_BUFFERS = 1024 };

extern const dm_backend dm_generic_backend;

/* The score works each device from a thread of its own. */
static _Thread_local struct {
    void *memory;
    size_t bytes;
} buffers[MOST_BUFFERS];
static _Thread_local size_t launches;
static _Thread_local bool timing;
static atomic_size_t copied_bytes;

static int setting(const char *name, int otherwise)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : otherwise;
}

static int count(void)
{
    return setting("IDLE_GPU_COUNT", 1);
}

static double peak(int device)
{
    return 0;
}

static dm_queue *open_queue(int device, char *why, size_t why_size)
{
    static int lock = -1;
    const char *path = getenv("IDLE_GPU_LOCK");
    if (path && lock < 0)
        lock = open(path, O_CREAT | O_RDWR | O_CLOEXEC, 0600);
    const bool broken = device == setting("IDLE_GPU_BROKEN", -1);
    if (!broken && (!path || flock(lock, LOCK_EX | LOCK_NB) == 0))
        return (dm_queue *)&lock;
    snprintf(why, why_size, "the device is busy");
    return NULL;
}

static void do_nothing(dm_queue *queue) {}

static void describe(dm_queue *queue, dm_device_info *info)
{
    const char *free_bytes = getenv("IDLE_GPU_FREE");
    *info = (dm_device_info){
        .name = "idle test device", .pci_bus_id = "00000000:65:00.0", .cache_bytes = 1 << 20};
    info->free_bytes = free_bytes ? strtoull(free_bytes, NULL, 10) : (size_t)16 << 30;
}

static void note_buffer(const void *old, void *memory, size_t bytes)
{
    size_t i = 0;
    while (buffers[i].memory != old && i < MOST_BUFFERS - 1)
        i++;
    buffers[i].memory = memory;
    buffers[i].bytes = bytes;
}

static bool all_are_small(void)
{
    for (size_t i = 0; i < MOST_BUFFERS; i++)
        if (buffers[i].bytes > SMALL_BYTES)
            return false;
    return true;
}

static void *allocate(dm_queue *queue, size_t bytes)
{
    void *memory = aligned_alloc(256, (bytes / 256 + 1) * 256);
    note_buffer(NULL, memory, bytes);
    return memory;
}

static void release(dm_queue *queue, void *memory)
{
    note_buffer(memory, NULL, 0);
    free(memory);
}

/* Large buffers serve only launches that are skipped, so most of their pages stay untouched. */
static size_t used(size_t bytes)
{
    return bytes < SMALL_BYTES ? bytes : SMALL_BYTES;
}

static void zero(dm_queue *queue, void *to, size_t bytes)
{
    memset(to, 0, used(bytes));
}

static void copy(dm_queue *queue, void *to, const void *from, size_t bytes)
{
    memcpy(to, from, used(bytes));
    copied_bytes += bytes;
}

static const char *finish(dm_queue *queue)
{
    return NULL;
}

static void start_timer(dm_queue *queue)
{
    timing = true;
    launches = 0;
}

static double stop_timer(dm_queue *queue)
{
    timing = false;
    return 1e-3 * (double)launches;
}

/* Only `check` looks at results, and its tiles are small. */
#define IF_CHECKED(name)                                                                           \
    static void small_##name(dm_queue *queue, const dm_##name##_args *a)                           \
    {                                                                                              \
        launches++;                                                                                \
        if (!timing && all_are_small())                                                            \
            dm_generic_backend.name(NULL, a);                                                      \
    }
DM_KERNELS(IF_CHECKED)
#define ROW(name) .name = small_##name,

__attribute__((destructor)) static void print_traffic(void)
{
    fprintf(stderr, "idle GPU: %zu bytes copied\n", atomic_load(&copied_bytes));
}

DM_API dm_module_entry dm_cuda_module;

const dm_backend *dm_cuda_module(const char *version)
{
    static const dm_driver driver = {.count = count,
                                     .peak = peak,
                                     .open = open_queue,
                                     .close = do_nothing,
                                     .describe = describe,
                                     .allocate = allocate,
                                     .release = release,
                                     .zero = zero,
                                     .upload = copy,
                                     .download = copy,
                                     .finish = finish,
                                     .start_timer = start_timer,
                                     .stop_timer = stop_timer};
    static const dm_backend backend = {.name = "cuda", .driver = &driver, DM_KERNELS(ROW) };
    return &backend;
}
