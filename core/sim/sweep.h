/* Checks the options of a run, and lays out its points. */
#ifndef DM_CORE_SIM_SWEEP_H
#define DM_CORE_SIM_SWEEP_H

#include "core/results/results.h"

/* Copies a caller's options, which may be those of an older or a newer release. */
static inline dm_status dm_take_ber_options(dm_ber_options *ours, const dm_ber_options *theirs,
                                            dm_error *error)
{
    return dm_take_struct(ours, sizeof *ours, theirs, DM_SIZE_THROUGH(dm_ber_options, user), error);
}

static inline dm_listener dm_listener_of(const dm_ber_options *options)
{
    return (dm_listener){.warn = options->warn, .user = options->user};
}

dm_status dm_method_of(const dm_ber_options *options, dm_method *method, dm_error *error);
/* Checks the options, and stores in *results a point for each SNR, with nothing counted. The caller
 * frees *results even if this fails. */
dm_status dm_sweep_plan(const dm_link *link, const dm_ber_options *options, dm_results **results,
                        dm_error *error);
/* Stores a hash of all that two ranks must agree on: the link, the seed, the shard and the
 * stream. */
dm_status dm_run_identity(const dm_link *link, const dm_ber_options *options, uint64_t *identity,
                          dm_error *error);

#endif
