/* A back end: the table of kernels, and a driver if its memory is not the host's.
 * The simulator, `check` and `bench` reach kernels through this table alone. */
#ifndef DM_BACKEND_BACKEND_H
#define DM_BACKEND_BACKEND_H

#include "backend/kernels.h"

/* A driver's ordered stream of work. Host back ends have none, and are passed NULL. */
typedef struct dm_queue dm_queue;

typedef struct {
    char name[256], driver[64];
    char toolkit[32];    /* the release of the compiler that built the kernels */
    char pci_bus_id[32]; /* by which the vendor's management library knows the device */
    int multiprocessors;
    int core_clock_khz, memory_clock_khz; /* nominal */
    size_t free_bytes, cache_bytes;
    bool emulated; /* its times say nothing about a GPU */

    /* At this moment, where the vendor's management library loads; otherwise empty. */
    struct {
        char driver_release[80];
        unsigned core_clock_mhz, memory_clock_mhz;
        double millijoules;   /* so far; 0 if unknown */
        char throttling[160]; /* the reasons, or "none" */
    } live;
} dm_device_info;

/* Calls are queued. The first failure sticks, turns later calls into no-ops, and is returned
 * by `finish`. */
typedef struct {
    /* These two open nothing, so they take no device from the one process that may own it. */
    int (*count)(void);
    double (*peak)(int device); /* multiply-adds a second, on paper; 0 if unknown */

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

    /* These are NULL in a back end that does without. */
    DM_KERNEL_MEMBER(propagate)
    DM_KERNEL_MEMBER(plain_fft)
    DM_KERNEL_MEMBER(plain_gaussian)
    /* Does nothing, and returns false, for a code or a size that it does not cover. */
    bool (*plain_detect)(dm_queue *, const dm_plain_detect_args *);
    /* Does nothing, and returns false, for a link that it does not cover. With no blocks it only
     * answers that. */
    bool (*run_link)(dm_queue *, const dm_link_args *);
} dm_backend;

/* The one symbol of a loadable back end. It returns NULL unless it was built from the same
 * release as its caller. */
typedef const dm_backend *dm_module_entry(const char *version);

#endif
