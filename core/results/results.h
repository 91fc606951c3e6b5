/* A run's results in memory, as its file holds them. */
#ifndef DM_CORE_RESULTS_RESULTS_H
#define DM_CORE_RESULTS_RESULTS_H

#include "core/link/chain/chain.h"
#include "core/results/point.h"
#include "diffmimo/ber.h"

#define DM_BER_FORMAT "diffmimo-ber"
enum { DM_BER_VERSION = 3, DM_MAX_POINTS = 4096, DM_MAX_SHARDS = 1 << 20 };

#define DM_MAX_BITS_LIMIT UINT64_C(1000000000000000000)

struct dm_results {
    /* The members of the file that are kept as JSON and written back as they are: the command, the
     * link, the limits, the build and the hardware. */
    json_object *head;
    uint64_t seed, shard_index, shard_count, max_bits, stream_version;
    uint64_t version; /* the file's format version, which is the oldest that can hold the run */
    uint64_t bits_per_frame, bits_per_word; /* both are rounded down for a code without bits */
    uint64_t words_per_frame;               /* 0 unless the run counts wrong words */
    dm_measures measures;
    double rate;

    size_t count;
    dm_point_counts points[DM_MAX_POINTS]; /* a point without frames is left out of the file */
    bool complete;
    double stage_seconds[DM_STAGES];
};

static inline json_object *dm_results_link(const dm_results *results)
{
    return dm_json_member(results->head, "link", json_type_object);
}

/* The errors that one frame can have. */
static inline uint64_t dm_results_most_errors(const dm_results *results)
{
    return results->words_per_frame ? results->words_per_frame : results->bits_per_frame;
}

/* The key under which the file of `results` holds a counter for a point of this method, or NULL. */
const char *dm_results_counter_key(const dm_results *results, const dm_counter *counter,
                                   dm_method method);
/* One of the points of `results`, in the form that the public API gives out. */
dm_point dm_results_summary(const dm_results *results, const dm_point_counts *counts);
/* Returns the point at this SNR, or NULL if there is none. */
dm_point_counts *dm_results_find(dm_results *results, double snr_db);
/* A hash of the seed, the shard and every counter. It reveals damage that leaves the JSON valid. */
uint64_t dm_results_checksum(const dm_results *results);

/* Reads the JSON `text` of a BER file. `name` stands for the file in messages. */
dm_status dm_results_parse(const char *name, const char *text, dm_results **results,
                           dm_error *error);
/* Refuses `other` unless it has the link, the seed, the random stream and the counters of
 * `results`. `name` stands for the file of `other` in the message. */
dm_status dm_results_check_same_run(const dm_results *results, const dm_results *other,
                                    const char *name, dm_error *error);

/* The data bits that one frame stands for. A sampled point's frame is a trial, which has one word
 * in each of its samples. */
static inline uint64_t dm_results_bits_in_frame(const dm_results *results, dm_method method)
{
    return dm_is_sampled(method) ? DM_SAMPLES_IN_TRIAL * results->bits_per_word
                                 : results->bits_per_frame;
}

/* The number of blocks that are this shard's share of the run's max_bits. */
uint64_t dm_results_cap(const dm_results *results, dm_method method);

#endif
