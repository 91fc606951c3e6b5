/* BER runs. A run simulates a link at each SNR of a sweep, and each SNR gives one point. A point's
 * counts depend only on the link, the SNR, the seed, the random stream and the limits, and not on
 * threads or ranks. */
#ifndef DIFFMIMO_BER_H
#define DIFFMIMO_BER_H

#include "diffmimo/link.h"
#include "diffmimo/results.h"

/* The state of a run, as its progress callback sees it. The struct and its point last only for that
 * call, and its strings are static. */
typedef struct {
    size_t size;
    const char *backend;    /* the name of the back end that runs the link */
    int threads;            /* the number of threads that run the link in this process */
    size_t index, count;    /* the point is number `index`, from 0, of the sweep's `count` */
    const dm_point *point;  /* the point as far as it has got */
    bool finished;          /* true once for each point, in the last call for that point */
    double bits_per_second; /* the simulated data bits per second, at this point */
    double seconds_left;    /* for this point, at the rates so far; infinite when unknown */
    const char *form;       /* "staged" or "fused" */
    /* What the point is doing in place of frames: "planning" or "union bound". It is NULL while the
     * point runs frames. During a task, the point may have no frames yet. */
    const char *task;
    double task_done; /* the share of the task's present step that is done, from 0 to 1 */
    /* True in at most one call of a run: when a counted run that names no `rng`, and draws from
     * Philox, is found to take over a minute. */
    bool suggests_fast_rng;
    int gpus; /* the number of GPUs that run the link in this process, each from one thread */
    /* The CPU back end that samples, in a run whose GPUs only count. It is NULL in any other run.
     */
    const char *sampling_backend;
} dm_progress;

struct dm_ranks;

/* The options of a run. Each is the option of `diffmimo ber` with a similar name. */
typedef struct {
    size_t size;
    const double *snr_db; /* the sweep: Es/N0 at each receive antenna, from -100 to 100 dB */
    size_t snr_count;     /* the number of values in snr_db, from 1 to 4096 */
    bool snr_is_ebn0;     /* snr_db holds values of Eb/N0 */
    uint64_t seed;        /* of every random draw; the command's default is 1 */

    /* A point ends at the first of these four limits and `precision` that it meets. A limit of zero
     * is off, and at least one must be on. */
    uint64_t min_frame_errors; /* the point ends after this many frames in error */
    uint64_t max_bits;         /* the point ends after this many bits, rounded up to 16 frames */
    double max_seconds;        /* the point ends after this many seconds */
    double min_ber;            /* the point ends once its ber_high is below this */

    /* A name from dm_backend_name, or "auto" or NULL for the fastest at each method. That leaves
     * sampled points to the CPU, unless the method is "importance" and a GPU is named. */
    const char *backend;
    int device;  /* the number of the GPU; with "auto", 0 takes the strongest */
    int threads; /* the number of CPU threads; 0 for all cores */
    /* The run does share `shard_index`, from 0, of `shard_count` equal shares of max_bits. A
     * shard_count of 0 is a whole run. dm_results_merge adds up the shards' files. */
    int shard_index, shard_count;

    const char *json_path; /* the result file, which is also the checkpoint; NULL for none */
    bool resume;           /* go on from json_path, if that file exists */
    bool overwrite;        /* replace json_path even if it holds an unfinished run */
    bool time_stages;      /* time each stage of the link, for dm_results_stage */
    const char *command;   /* a text that the file records as what made it; may be NULL */

    /* Is called on the calling thread, some twenty times a second, and returns false to stop the
     * run. May be NULL. */
    bool (*progress)(const dm_progress *progress, void *user);
    void *user; /* is passed to `progress` and to `warn` */

    /* How the link runs: "fused" in one kernel, "staged" in several, or "auto" or NULL for the
     * faster, which a GPU finds by a short trial. Both forms give the same counts, up to near-ties.
     */
    const char *form;

    /* How the BER is found: "count" or NULL counts errors, "importance" samples them, and "auto"
     * takes whichever method is sooner at each point. */
    const char *method;
    /* The point ends once half the width of its 95% interval is at most this share of its BER. It
     * is from 0 to 0.5. A link's block error rate or information takes the place of the BER. */
    double precision;
    bool union_bound; /* also find each point's union bound */

    const struct dm_ranks *ranks; /* for a run over several processes (ranks.h); NULL for one */

    /* The random stream: "philox", or "fast", which is faster and gives a seed other counts. NULL
     * takes the stream of the file that is resumed, and otherwise "philox". */
    const char *rng;

    /* The GPUs, in place of `device`: a number such as "1", a list such as "0,2,3", or "all". Each
     * is driven from a thread of its own, and the counts are those of one GPU. NULL goes by
     * `device`. A run with `ranks` takes one GPU for each rank. */
    const char *devices;
    /* Is called on the calling thread, with the reason for each GPU that is passed over or fails.
     * The message lasts only for the call. May be NULL. */
    void (*warn)(const char *message, void *user);
} dm_ber_options;

/* Sets the limits that are 0 in `options` to the defaults of `diffmimo ber`, which depend on the
 * method. With `keep_frame_errors`, a min_frame_errors of 0 stays 0. A shard gets no defaults.
 *
 * Errors: DM_INVALID if options->method is unknown. */
DM_API dm_status dm_ber_default_limits(dm_ber_options *options, bool keep_frame_errors,
                                       dm_error *error);

/* Runs `link` at each SNR of `options`, on threads that end with the call. It stores in *results a
 * handle for the caller to give to dm_results_free. If the run fails after it has begun, *results
 * still holds what was counted, and must still be freed. An earlier failure stores NULL.
 *
 * Errors: DM_INVALID if an option is out of range or does not apply to the link, or if json_path
 * cannot be written, resumed or replaced. DM_UNAVAILABLE if the back end cannot run here.
 * DM_WRITE_FAILED if saving fails. DM_DEVICE_FAILED if every GPU fails. DM_INTERRUPTED if the
 * progress callback returned false. */
DM_API dm_status dm_ber_run(const dm_link *link, const dm_ber_options *options,
                            dm_results **results, dm_error *error);

/* Returns whether the method "importance" applies to `link`. NULL gives false. */
DM_API bool dm_link_can_be_sampled(const dm_link *link);

/* Returns the name of stage number `index`, from 0, of the `results` of a run with time_stages. The
 * name is a static string, and NULL past the last stage. Unless `share` is NULL, it stores there
 * the stage's share of the time, from 0 to 1. */
DM_API const char *dm_results_stage(const dm_results *results, size_t index, double *share);

#endif
