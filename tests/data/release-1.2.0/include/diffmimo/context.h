/* Back ends, and the context in which the kernels of kernels.h run. A back end is one
 * implementation of all the kernels: "ref", "generic", "avx2", "avx512" or "cuda". No call of
 * the library changes the GPU that is current for the calling thread. */
#ifndef DIFFMIMO_CONTEXT_H
#define DIFFMIMO_CONTEXT_H

#include "diffmimo/base.h"

/* The most GPUs that one run or one search takes. */
enum { DM_MOST_GPUS = 64 };

/* An open back end, with its working memory. Give each thread a context of its own. */
typedef struct dm_context dm_context;

/* Returns the name of back end number `index`, as a static string, or NULL past the last. The back
 * ends are numbered from 0 and from the slowest up, whether or not this machine can run them. */
DM_API const char *dm_backend_name(size_t index);

/* Returns whether the back end called `name` runs on a GPU. NULL and unknown names give false. */
DM_API bool dm_backend_is_gpu(const char *name);

/* What dm_backend_choose takes into account. */
typedef struct {
    size_t size;
    int device;      /* the number of the GPU to use; above 0, no CPU is chosen in its place */
    bool has_device; /* a `device` of 0 means GPU 0, and not the strongest GPU */
    int threads; /* the threads that a CPU would run, to weigh it against a GPU; 0 for all cores */
    /* Is called with the reason for each GPU that is present but passed over. The message lasts
     * only for the call. May be NULL. */
    void (*warn)(const char *message, void *user);
    void *user; /* is passed to `warn` */
} dm_backend_request;

/* Finds out what the back end "auto" stands for, given `request`. It stores the name of the back
 * end, a static string, in *backend, and the number of its GPU, or 0 for a CPU, in *device.
 *
 * Errors: DM_UNAVAILABLE if the request's device is above 0 and cannot be opened. DM_INVALID if it
 * is negative. */
DM_API dm_status dm_backend_choose(const dm_backend_request *request, const char **backend,
                                   int *device, dm_error *error);

/* Opens a back end, and stores in *context a handle for the caller to give to dm_context_free.
 * `backend` is a name from dm_backend_name, or "auto" or NULL for the fastest that can run.
 * `device` is the number of the GPU, from 0.
 *
 * Errors: DM_INVALID for an unknown name or a negative device. DM_UNAVAILABLE, with the reason, if
 * this machine cannot run the back end. */
DM_API dm_status dm_context_create(const char *backend, int device, dm_context **context,
                                   dm_error *error);

/* Chooses the random stream of the later draws of `context`: "philox", which a new context has and
 * NULL stands for, or "fast". It applies to dm_draw_bits, dm_draw_gaussian,
 * dm_link_draw_channel and dm_link_simulate.
 *
 * Errors: DM_INVALID for an unknown name, which leaves the stream as it was. */
DM_API dm_status dm_context_set_rng(dm_context *context, const char *rng, dm_error *error);

/* Closes the back end of `context` and frees its memory. `context` may be NULL. */
DM_API void dm_context_free(dm_context *context);

/* Returns the name of the back end that `context` has open, as a static string; NULL for NULL. */
DM_API const char *dm_context_backend(const dm_context *context);

#endif
