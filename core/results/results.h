/* A run's results in memory, as its file holds them. */
#ifndef DM_CORE_RESULTS_RESULTS_H
#define DM_CORE_RESULTS_RESULTS_H

#include "core/link/chain/chain.h"
#include "core/results/point.h"
#include "diffmimo/ber.h"

#define DM_BER_FORMAT "diffmimo-ber"
enum { DM_BER_VERSION = 2, DM_MAX_POINTS = 4096, DM_MAX_SHARDS = 1 << 20 };

#define DM_MAX_BITS_LIMIT UINT64_C(1000000000000000000)

struct dm_results {
    /* What is only carried: the command, the link, the limits, the build and the hardware. */
    json_object *head;
    uint64_t seed, shard_index, shard_count, max_bits, stream_version;
    uint64_t version; /* of the file: the oldest that can hold the run */
    uint64_t bits_per_frame, bits_per_word;
    double rate;

    size_t count;
    dm_point_counts points[DM_MAX_POINTS]; /* one that has not begun is not in the file */
    bool complete;
    double stage_seconds[DM_STAGES];
};

static inline json_object *dm_results_link(const dm_results *results)
{
    return dm_json_member(results->head, "link", json_type_object);
}

dm_point dm_results_summary(const dm_results *results, const dm_point_counts *counts);
/* The point at this SNR, or NULL. */
dm_point_counts *dm_results_find(dm_results *results, double snr_db);
/* Over the seed, the shard and every counter: it shows damage that leaves valid JSON. */
uint64_t dm_results_checksum(const dm_results *results);

dm_status dm_results_parse(const char *name, const char *text, dm_results **results,
                           dm_error *error);
/* Refuses `other`, the file `name`, unless it has the link, seed and stream of `results`. */
dm_status dm_results_check_same_run(const dm_results *results, const dm_results *other,
                                    const char *name, dm_error *error);

/* A trial's bits are those of its samples. */
static inline uint64_t dm_results_bits_in_frame(const dm_results *results, dm_method method)
{
    return dm_is_sampled(method) ? DM_SAMPLES_IN_TRIAL * results->bits_per_word
                                 : results->bits_per_frame;
}

/* The blocks that are a shard's share of a bit cap. */
uint64_t dm_results_cap(const dm_results *results, dm_method method);

#endif
