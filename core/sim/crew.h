/* A crew is the engines with which one process works on a run: one on the CPU or on a GPU, or one
 * on each of several GPUs.
 *
 * Importance sampling spends most of its time on the host, where a GPU's engine has a single
 * thread. So with --backend auto, the GPUs only count, and the CPU's threads plan and sample. */
#ifndef DM_CORE_SIM_CREW_H
#define DM_CORE_SIM_CREW_H

#include "core/io/json.h"
#include "core/sim/engine.h"

typedef struct {
    dm_engine *engines; /* which count frames; there are several only for several GPUs */
    size_t count;
    /* An engine on the CPU, which makes the plans and the union bounds of a run on GPUs. It is NULL
     * if the run needs neither, or if the first of `engines` makes them. */
    dm_engine *host;
    bool samples_on_host;
} dm_crew;

/* Opens the engines that `options` ask for. Several GPUs all take the form that the first has
 * chosen, so that they decide near-ties alike. Close the crew even if this fails. */
dm_status dm_crew_open(dm_crew *crew, const dm_link *link, const dm_ber_options *options,
                       dm_error *error);
void dm_crew_close(dm_crew *crew);

/* Has every thread that counts frames add their errors to `culprits`. */
void dm_crew_report_to(dm_crew *crew, dm_culprits *culprits);

/* The engine that makes plans and union bounds. */
static inline dm_engine *dm_crew_planner(const dm_crew *crew)
{
    return crew->host ? crew->host : &crew->engines[0];
}

/* The one engine that simulates the tickets of a method, or NULL if several GPUs share them. */
static inline dm_engine *dm_crew_engine(const dm_crew *crew, dm_method method)
{
    if (dm_is_sampled(method) && crew->samples_on_host)
        return crew->host;
    return crew->count == 1 ? &crew->engines[0] : NULL;
}

/* Adds the machine, the back end and each GPU to the `hardware` of a result file. No other thread
 * may be using an engine. */
void dm_crew_describe(const dm_crew *crew, dm_json hardware);
/* Adds the seconds that the crew has spent in each stage to `seconds`. */
void dm_crew_add_stage_seconds(const dm_crew *crew, double seconds[DM_STAGES]);

#endif
