/* A back end: the table of kernels, and a driver if its memory is not the host's.
 * The simulator, `check` and `bench` reach kernels through this table alone. */
#ifndef DM_BACKEND_BACKEND_H
#define DM_BACKEND_BACKEND_H

#include "backend/fused_link.h"
#include "backend/kernels.h"

/* A driver's ordered stream of work. A host back end has no queue, and its kernels get NULL. */
typedef struct dm_queue dm_queue;

typedef struct {
    /* The device's name, and the release of its driver's API. */
    char name[256], driver[64];
    char toolkit[32];    /* the release of the compiler that built the kernels */
    char pci_bus_id[32]; /* by which the vendor's management library knows the device */
    int multiprocessors;
    int core_clock_khz, memory_clock_khz; /* the nominal clocks, and not the present ones */
    size_t free_bytes, cache_bytes;
    bool emulated; /* the device is emulated, so its times say nothing about a GPU */

    /* The device's state at the moment of the call. All of it is empty unless the vendor's
     * management library loads. */
    struct {
        char driver_release[80];
        unsigned core_clock_mhz, memory_clock_mhz;
        double millijoules;   /* the energy that the device has used so far; 0 if unknown */
        char throttling[160]; /* the reasons for which the clocks are held down, or "none" */
    } live;
} dm_device_info;

/* The memory and the queue of a back end that does not run on the host.
 *
 * A driver queues its calls, and does not wait for them. The first failure is remembered: later
 * calls then do nothing, and `finish` returns that failure. Any thread may use a queue, but only
 * one at a time. No call changes the device that the calling thread's own work goes to. */
typedef struct {
    /* The first three open no device, so they cannot take a device in exclusive mode away from the
     * one process that may own it. */
    int (*count)(void);
    /* Whether `count` gives 0 for another reason than that there is no device, such as a vendor's
     * driver that is too old. If so, it writes that reason. May be NULL. */
    bool (*is_faulty)(char *why, size_t why_size);
    double (*peak)(int device); /* a device's multiply-adds per second, on paper; 0 if unknown */

    dm_queue *(*open)(int device, char *why, size_t why_size);
    void (*close)(dm_queue *queue);
    void (*describe)(dm_queue *queue, dm_device_info *info);
    /* Returns NULL if the device is full. That failure is not remembered. */
    void *(*allocate)(dm_queue *queue, size_t bytes);
    void (*release)(dm_queue *queue, void *memory);
    void (*zero)(dm_queue *queue, void *to, size_t bytes);
    /* The caller may reuse `from` as soon as `upload` returns. */
    void (*upload)(dm_queue *queue, void *to, const void *from, size_t bytes);
    /* The data is in `to` only after the next `finish`. */
    void (*download)(dm_queue *queue, void *to, const void *from, size_t bytes);
    /* Waits for all queued work. Returns the reason for the first failure, or NULL. */
    const char *(*finish)(dm_queue *queue);
    void (*start_timer)(dm_queue *queue);
    /* Waits for the queued work, and returns the device's seconds since `start_timer`. */
    double (*stop_timer)(dm_queue *queue);
} dm_driver;

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a name
#define DM_KERNEL_MEMBER(name) void (*name)(dm_queue *, const dm_##name##_args *);

typedef struct {
    const char *name;
    const dm_driver *driver;
    DM_KERNELS(DM_KERNEL_MEMBER)

    /* The kernels from here on are optional. They are NULL in a back end that does without them. */
    DM_KERNEL_MEMBER(propagate)
    DM_KERNEL_MEMBER(transmit_drawn)
    DM_KERNEL_MEMBER(plain_fft)
    DM_KERNEL_MEMBER(plain_gaussian)
    /* plain_detect does nothing, and returns false, for a code or a size that it does not cover. */
    bool (*plain_detect)(dm_queue *, const dm_plain_detect_args *);
    /* run_link does nothing, and returns false, for a link that it does not cover. A call with no
     * blocks only asks whether it covers the link. */
    bool (*run_link)(dm_queue *, const dm_link_args *);
} dm_backend;

/* The one function that a loadable back end exports. It returns the back end's table, or NULL if
 * the module was built from another release than the caller's `version`. */
typedef const dm_backend *dm_module_entry(const char *version);

#endif
