/* A back end: the table of kernels, and a driver if its memory is not the host's.
 * The simulator, `check` and `bench` reach kernels through this table alone. */
#ifndef DM_BACKEND_BACKEND_H
#define DM_BACKEND_BACKEND_H

#include "backend/kernels.h"

/* A driver's ordered stream of work. Host back ends have none, and are passed NULL. */
typedef struct dm_queue dm_queue;

typedef struct {
    char name[256], driver[64];
    int count; /* of devices in the machine */
    int core_clock_khz, memory_clock_khz;
    size_t free_bytes, cache_bytes;
    bool emulated; /* its times say nothing about a GPU */
} dm_device_info;

/* Calls are queued. The first failure sticks, turns later calls into no-ops, and is returned
 * by `finish`. */
typedef struct {
    dm_queue *(*open)(int device, char *why, size_t why_size);
    void (*close)(dm_queue *queue);
    void (*describe)(dm_queue *queue, dm_device_info *info);
    void *(*allocate)(dm_queue *queue, size_t bytes); /* NULL, which does not stick, when full */
    void (*release)(dm_queue *queue, void *memory);
    void (*zero)(dm_queue *queue, void *to, size_t bytes);
    /* `from` may be reused at once. */
    void (*upload)(dm_queue *queue, void *to, const void *from, size_t bytes);
    /* `to` is valid after the next `finish`. */
    void (*download)(dm_queue *queue, void *to, const void *from, size_t bytes);
    const char *(*finish)(dm_queue *queue);
    void (*start_timer)(dm_queue *queue);
    double (*stop_timer)(dm_queue *queue); /* waits, and returns the device's seconds */
} dm_driver;

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a name
#define DM_KERNEL_MEMBER(name) void (*name)(dm_queue *, const dm_##name##_args *);

typedef struct {
    const char *name;
    const dm_driver *driver;
    DM_KERNELS(DM_KERNEL_MEMBER)
    DM_KERNEL_MEMBER(propagate) /* NULL unless the back end fuses it */
} dm_backend;

/* The one symbol of a loadable back end. It returns NULL unless it was built from the same
 * release as its caller. */
typedef const dm_backend *dm_module_entry(const char *version);

#endif
