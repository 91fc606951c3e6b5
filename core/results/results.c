#include "core/results/results.h"
#include "core/backend/generator.h"
#include "core/link/describe.h"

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

static bool is_measured(dm_measures measures, dm_measure measure)
{
    switch (measure) {
    case DM_OF_EVERY_LINK: return true;
    case DM_OF_BLOCKS: return measures.blocks_per_frame;
    case DM_OF_INFORMATION: return measures.has_information;
    }
    __builtin_unreachable();
}

const char *dm_results_counter_key(const dm_results *results, const dm_counter *counter,
                                   dm_method method)
{
    if (!is_measured(results->measures, counter->only_for))
        return NULL;
    const char *key = dm_counter_key(counter, method, results->version);
    const bool is_of_words =
        results->words_per_frame && counter->word_name && !dm_is_sampled(method);
    return key && is_of_words ? counter->word_name : key;
}

static const dm_interval NONE = {.ber = NAN, .low = NAN, .high = NAN};

static void add_measures(dm_point *p, dm_measures measures, const dm_tally *tally)
{
    const dm_interval information =
        measures.has_information ? dm_information_interval(tally, p->frames) : NONE;
    p->has_information = measures.has_information;
    p->information = information.ber;
    p->information_low = information.low;
    p->information_high = information.high;

    p->has_blocks = measures.blocks_per_frame;
    const dm_interval bler =
        p->has_blocks ? dm_bler_interval(tally, p->frames, measures.blocks_per_frame) : NONE;
    p->blocks = p->frames * measures.blocks_per_frame;
    p->block_errors = tally->block_errors;
    p->bler = bler.ber;
    p->bler_low = bler.low;
    p->bler_high = bler.high;
    p->mean_iterations = p->blocks ? (double)tally->iterations / (double)p->blocks : (double)NAN;
}

dm_point dm_results_summary(const dm_results *results, const dm_point_counts *counts)
{
    const bool is_sampled = dm_is_sampled(counts->method), counts_words = results->words_per_frame;
    const uint64_t runs = counts->blocks * DM_LANES, frames = is_sampled ? 0 : runs;
    const dm_tally tally = is_sampled ? (dm_tally){0} : counts->tally;
    const dm_interval found = dm_point_interval(counts, dm_results_most_errors(results));
    const dm_interval of_bits = counts_words ? NONE : found, of_words = counts_words ? found : NONE;
    const bool underflows = counts->stop && dm_point_underflows(counts);
    dm_point point = {.size = sizeof(dm_point),
                      .snr_db = counts->snr_db,
                      .ebn0_db =
                          round(1e12 * (counts->snr_db - 10 * log10(results->rate))) / 1e12 + 0.0,
                      .frames = frames,
                      .frame_errors = tally.frame_errors,
                      .bits = counts_words ? 0 : frames * results->bits_per_frame,
                      .bit_errors = counts_words ? 0 : tally.bit_errors,
                      .ber = of_bits.ber,
                      .ber_low = of_bits.low,
                      .ber_high = of_bits.high,
                      .seconds = round(1e6 * counts->seconds) / 1e6,
                      .stop = dm_stop_names[underflows ? DM_UNDERFLOW : counts->stop],
                      .method = dm_method_name(counts->method),
                      .trials = is_sampled ? runs : 0,
                      .union_bound = counts->union_bound,
                      .warning = dm_point_warning(counts),
                      .counts_words = counts_words,
                      .words = frames * results->words_per_frame,
                      .word_errors = counts_words ? tally.bit_errors : 0,
                      .wer = of_words.ber,
                      .wer_low = of_words.low,
                      .wer_high = of_words.high};
    add_measures(&point, results->measures, &tally);
    return point;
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

dm_point_counts *dm_results_find(dm_results *results, double snr_db)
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
    size_t timed = 0;
    for (size_t stage = 0; stage < DM_STAGES; stage++) {
        timed += results->stage_seconds[stage] > 0;
        if (timed <= index)
            continue;
        if (share)
            *share = results->stage_seconds[stage] / total;
        return dm_stage_names[stage];
    }
    return NULL;
}

uint64_t dm_results_checksum(const dm_results *r)
{
    char text[512];
    dm_format(text, sizeof text, "%" PRIu64 " %" PRIu64 "/%" PRIu64 " %" PRIu64, r->seed,
              r->shard_index, r->shard_count, r->bits_per_frame);
    uint64_t hash = dm_hash_text(DM_HASH_START, text);
    for (const dm_point_counts *a = r->points; a < r->points + r->count; a++) {
        dm_format(text, sizeof text, ";%.6f %" PRIu64, a->snr_db + 0.0, a->blocks * DM_LANES);
        for (const dm_counter *counter = dm_counters; counter->name; counter++)
            if (dm_results_counter_key(r, counter, a->method))
                dm_append(text, sizeof text, " %" PRIu64, dm_counter_get(counter, &a->tally));
        if (dm_is_sampled(a->method))
            dm_append(text, sizeof text, " 2^%d", a->exponent);
        hash = a->blocks ? dm_hash_text(hash, text) : hash;
    }
    return hash;
}

dm_status dm_results_check_same_run(const dm_results *results, const dm_results *other,
                                    const char *name, dm_error *error)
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
    const char *their_rng = dm_stream_name(other->stream_version);
    const char *our_rng = dm_stream_name(results->stream_version);
    if (other->stream_version != results->stream_version && their_rng && our_rng)
        return DM_REFUSE(error, "%.300s is a run on another random stream: --rng %s, not %s", name,
                         their_rng, our_rng);
    if (other->stream_version != results->stream_version)
        return DM_REFUSE(error,
                         "%.300s was drawn from version %" PRIu64 " of the random stream, not "
                         "%" PRIu64,
                         name, other->stream_version, results->stream_version);
    for (const dm_counter *counter = dm_counters; counter->name; counter++)
        if (counter->since > other->version &&
            dm_results_counter_key(results, counter, DM_COUNTING))
            return DM_REFUSE(error,
                             "%.300s was made without the counter \"%s\", which this run has", name,
                             counter->name);
    return DM_OK;
}

uint64_t dm_results_cap(const dm_results *r, dm_method method)
{
    const uint64_t each = dm_results_bits_in_frame(r, method);
    const uint64_t blocks =
        dm_divide_up(r->max_bits ? r->max_bits : DM_MAX_BITS_LIMIT, each * DM_LANES);
    return blocks / r->shard_count + (r->shard_index < blocks % r->shard_count);
}
