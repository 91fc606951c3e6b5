#include "core/results.h"
#include "core/statistics.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

size_t dm_results_count(const dm_results *results)
{
    return results ? results->count : 0;
}

void dm_results_free(dm_results *results)
{
    if (results)
        json_object_put(results->head);
    free(results);
}

dm_point dm_results_summary(const dm_results *results, const dm_account *a)
{
    const uint64_t frames = a->blocks * DM_LANES;
    const dm_interval interval = dm_ber_interval(&a->tally, frames, results->bits_per_frame);
    return (dm_point){.size = sizeof(dm_point),
                      .snr_db = a->snr_db,
                      .ebn0_db = round(1e12 * (a->snr_db - 10 * log10(results->rate))) / 1e12 + 0.0,
                      .frames = frames,
                      .frame_errors = a->tally.frame_errors,
                      .bits = frames * results->bits_per_frame,
                      .bit_errors = a->tally.bit_errors,
                      .ber = interval.ber,
                      .ber_low = interval.low,
                      .ber_high = interval.high,
                      .seconds = round(1e6 * a->seconds) / 1e6,
                      .stop = dm_stop_names[a->stop]};
}

dm_status dm_results_point(const dm_results *results, size_t index, dm_point *point,
                           dm_error *error)
{
    if (!results || !point)
        return DM_NULL_ARGUMENT(error);
    if (index >= results->count)
        return DM_REFUSE(error, "there is no point %zu among %zu", index, results->count);
    const dm_point ours = dm_results_summary(results, &results->points[index]);
    return dm_give_struct(point, &ours, sizeof ours, DM_SIZE_THROUGH(dm_point, stop), error);
}

dm_account *dm_results_find(dm_results *results, double snr_db)
{
    for (size_t i = 0; i < results->count; i++)
        if (fabs(results->points[i].snr_db - snr_db) < 1e-9)
            return &results->points[i];
    return NULL;
}

const char *dm_results_stage(const dm_results *results, size_t index, double *share)
{
    if (!results)
        return NULL;
    double total = 0;
    for (size_t stage = 0; stage < DM_STAGES; stage++)
        total += results->stage_seconds[stage];
    for (size_t stage = 0; total > 0 && stage < DM_STAGES; stage++)
        if (results->stage_seconds[stage] > 0 && index-- == 0) {
            if (share)
                *share = results->stage_seconds[stage] / total;
            return dm_stage_names[stage];
        }
    return NULL;
}

uint64_t dm_results_checksum(const dm_results *r)
{
    char text[256];
    dm_format(text, sizeof text, "%" PRIu64 " %" PRIu64 "/%" PRIu64 " %" PRIu64, r->seed,
              r->shard_index, r->shard_count, r->bits_per_frame);
    uint64_t hash = dm_hash_text(DM_HASH_START, text);
    for (const dm_account *a = r->points; a < r->points + r->count; a++) {
        dm_format(text, sizeof text,
                  ";%.6f %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64, a->snr_db + 0.0,
                  a->blocks * DM_LANES, a->tally.frame_errors, a->tally.bit_errors,
                  a->tally.squared_errors, a->tally.most_errors);
        hash = a->blocks ? dm_hash_text(hash, text) : hash;
    }
    return hash;
}

dm_status dm_results_check_kin(const dm_results *results, const dm_results *other, const char *name,
                               dm_error *error)
{
    const char *key = dm_link_difference(dm_results_link(results), dm_results_link(other));
    if (key) {
        json_object *theirs = json_object_object_get(dm_results_link(other), key);
        json_object *ours = json_object_object_get(dm_results_link(results), key);
        return DM_REFUSE(error, "%.200s is a run of another link: its %.40s is %.60s, not %.60s",
                         name, key, json_object_to_json_string(theirs),
                         json_object_to_json_string(ours));
    }
    if (other->seed != results->seed)
        return DM_REFUSE(error, "%.300s is a run with another seed: %" PRIu64 ", not %" PRIu64,
                         name, other->seed, results->seed);
    if (other->stream_version != results->stream_version)
        return DM_REFUSE(error,
                         "%.300s was drawn from version %" PRIu64 " of the random stream, not "
                         "%" PRIu64,
                         name, other->stream_version, results->stream_version);
    return DM_OK;
}

uint64_t dm_results_cap(const dm_results *r)
{
    const uint64_t blocks =
        dm_divide_up(r->max_bits ? r->max_bits : DM_MAX_BITS_LIMIT, r->bits_per_frame * DM_LANES);
    return blocks / r->shard_count + (r->shard_index < blocks % r->shard_count);
}
