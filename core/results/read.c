/* Reads a result file, and believes nothing in it until it has been checked. */
#include "core/io/table.h"
#include "core/results/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Remembers the first member that was missing or out of range. */
typedef struct {
    const char *bad;
} reader;

static void require(reader *r, bool holds, const char *key)
{
    if (!holds && !r->bad)
        r->bad = key;
}

static uint64_t count_at(reader *r, json_object *object, const char *key, uint64_t least,
                         uint64_t most)
{
    json_object *member = dm_json_member(object, key, json_type_int);
    const uint64_t value = json_object_get_uint64(member);
    const bool good =
        member && json_object_get_int64(member) >= 0 && value >= least && value <= most;
    require(r, good, key);
    return good ? value : least;
}

static double real_at(reader *r, json_object *object, const char *key, double least, double most)
{
    json_object *member = NULL;
    json_object_object_get_ex(object, key, &member);
    const double value = dm_json_number(member);
    require(r, value >= least && value <= most, key);
    return value;
}

static const char *text_at(json_object *object, const char *key)
{
    json_object *member = dm_json_member(object, key, json_type_string);
    return member ? json_object_get_string(member) : "";
}

/* A counter that the file's version does not have stays 0. */
static void read_counters(reader *r, json_object *from, const dm_results *results,
                          dm_point_counts *a)
{
    for (const dm_counter *counter = dm_counters; counter->name; counter++) {
        const char *key = dm_results_counter_key(results, counter, a->method);
        if (key)
            dm_counter_set(counter, &a->tally, count_at(r, from, key, 0, UINT64_MAX));
    }
}

static void read_scores(reader *r, json_object *point, const dm_results *results,
                        dm_point_counts *a)
{
    json_object *sums = dm_json_member(point, "sums", json_type_object);
    const uint64_t trials = count_at(r, point, "trials", DM_LANES, DM_MAX_BITS_LIMIT);
    require(r, trials % DM_LANES == 0, "trials");
    a->blocks = trials / DM_LANES;
    read_counters(r, sums, results, a);
    const double exponent = real_at(r, sums, "exponent", -1e4, 1e3);
    a->exponent = r->bad ? 0 : (int)exponent;
    if (json_object_get_boolean(dm_json_member(sums, "rounding_matters", json_type_boolean)))
        a->caveats |= DM_ROUNDING;
    require(r, a->tally.frame_errors <= trials, "scoring_trials");
    require(r, a->tally.most_errors <= a->tally.bit_errors, "greatest_score");
}

static void check_measures(reader *r, const dm_tally *t, uint64_t frames, dm_measures measures)
{
    const uint64_t each = measures.blocks_per_frame;
    if (each) {
        require(r, t->block_errors >= t->frame_errors && t->block_errors <= t->frame_errors * each,
                "block_errors");
        require(r, t->squared_block_errors >= t->block_errors, "squared_block_errors");
        require(r, t->most_block_errors <= each, "most_block_errors");
        require(r, t->iterations >= frames * each, "iterations");
    }
    require(r, t->most_loss <= t->loss && t->most_loss <= UINT64_C(1) << DM_MOST_LOSS_BITS,
            "most_loss");
}

static void read_errors(reader *r, json_object *point, const dm_results *results,
                        dm_point_counts *a)
{
    const bool counts_words = results->words_per_frame;
    const uint64_t most_errors = dm_results_most_errors(results);
    const uint64_t frames =
        count_at(r, point, "frames", DM_LANES, 2 * DM_MAX_BITS_LIMIT / results->bits_per_frame);
    const uint64_t sent = frames * most_errors;
    require(r, frames % DM_LANES == 0, "frames");
    count_at(r, point, counts_words ? "words" : "bits", sent, sent);
    a->blocks = frames / DM_LANES;
    read_counters(r, point, results, a);
    const dm_tally *t = &a->tally;
    require(r, t->frame_errors <= frames, "frame_errors");
    require(r, t->bit_errors >= t->frame_errors && t->bit_errors <= t->frame_errors * most_errors,
            counts_words ? "word_errors" : "bit_errors");
    require(r, t->squared_errors >= t->bit_errors, "squared_errors");
    require(r, t->most_errors <= most_errors, "most_errors");
    check_measures(r, t, frames, results->measures);
}

/* A point that is sampled or has a bound, and yet has no list of caveats, is from release 1.1.0.
 * That release had two faults, both with a user's codebook. */
static unsigned caveats_of_old_point(const dm_point_counts *point, const dm_results *results)
{
    enum { LONGEST_WHOLE_FRAME = 265 }; /* in words */
    json_object *link = dm_results_link(results);
    if (results->version > 2 || strcmp(text_at(link, "scheme"), "unitary") != 0)
        return 0;
    const bool state_mattered =
        !json_object_get_boolean(json_object_object_get(link, "coherent")) &&
        (json_object_object_get(link, "direct_share") ||
         json_object_object_get(link, "tx_correlation_entries"));
    const bool was_cut_off =
        state_mattered && results->bits_per_frame / results->bits_per_word > LONGEST_WHOLE_FRAME;
    unsigned caveats = point->union_bound > 0 ? DM_BOUND_ROUNDED : 0;
    if (was_cut_off && (dm_is_sampled(point->method) || point->union_bound > 0))
        caveats |= DM_STATE_CUT_OFF;
    return caveats;
}

/* A point that names no method, as none of release 1.0.0 does, was counted. */
static dm_method method_of(json_object *point)
{
    const char *name = text_at(point, "method");
    for (size_t method = 0; dm_method_name(method); method++)
        if (method != DM_EITHER_METHOD && strcmp(name, dm_method_name(method)) == 0)
            return (dm_method)method;
    return DM_COUNTING;
}

static dm_point_counts read_point(reader *r, json_object *point, const dm_results *results)
{
    dm_point_counts a = {.snr_db = real_at(r, point, "snr_db", -1000, 1000)};
    a.method = method_of(point);
    if (dm_is_sampled(a.method))
        read_scores(r, point, results, &a);
    else
        read_errors(r, point, results, &a);
    if (json_object_object_get_ex(point, "union_bound", NULL))
        a.union_bound = real_at(r, point, "union_bound", 0, 1e30);
    json_object *caveats = dm_json_member(point, "caveats", json_type_array);
    a.caveats |= caveats ? dm_caveats_read(caveats) : caveats_of_old_point(&a, results);
    a.seconds = real_at(r, point, "seconds", 0, 1e15);
    int stop = DM_UNFINISHED;
    require(r, dm_choose("stop", text_at(point, "stop"), dm_stop_names, &stop, NULL) == DM_OK,
            "stop");
    a.stop = (dm_stop)stop;
    return a;
}

static void read_frame(reader *r, json_object *link, dm_results *results)
{
    results->bits_per_frame = count_at(r, link, "bits_per_frame", 1, UINT32_MAX);
    if (results->version > 2 && strcmp(text_at(link, "errors"), "words") == 0) {
        results->words_per_frame = count_at(r, link, "words_per_frame", 1, results->bits_per_frame);
        results->bits_per_word = results->bits_per_frame / results->words_per_frame;
    } else {
        results->bits_per_word =
            results->version > 1 ? count_at(r, link, "bits_per_word", 1, 32) : 1;
    }
    if (results->version > 2 && json_object_object_get_ex(link, "ldpc", NULL))
        results->measures.blocks_per_frame =
            count_at(r, link, "blocks_per_frame", 1, results->bits_per_frame);
    results->measures.has_information =
        results->version > 2 &&
        json_object_get_boolean(dm_json_member(link, "information", json_type_boolean));
    results->rate = real_at(r, link, "rate", 1e-9, 1e3);
}

static void read_run(reader *r, json_object *root, dm_results *results)
{
    json_object *link = dm_json_member(root, "link", json_type_object);
    json_object *complete = dm_json_member(root, "complete", json_type_boolean);
    json_object *points = dm_json_member(root, "points", json_type_array);
    require(r, link, "link");
    require(r, complete, "complete");
    require(r, points && json_object_array_length(points) <= DM_MAX_POINTS, "points");
    results->complete = json_object_get_boolean(complete);
    results->stream_version = count_at(r, root, "stream_version", 1, UINT32_MAX);
    results->seed = count_at(r, root, "seed", 0, UINT64_MAX);
    results->shard_count = count_at(r, root, "shard_count", 1, DM_MAX_SHARDS);
    results->shard_index = count_at(r, root, "shard_index", 0, results->shard_count - 1);
    results->max_bits = count_at(r, dm_json_member(root, "limits", json_type_object), "max_bits", 0,
                                 DM_MAX_BITS_LIMIT);
    read_frame(r, link, results);
    for (size_t i = 0; !r->bad && i < json_object_array_length(points); i++) {
        const dm_point_counts point = read_point(r, json_object_array_get_idx(points, i), results);
        require(r, !dm_results_find(results, point.snr_db), "snr_db");
        results->points[results->count++] = point;
    }
    for (size_t stage = 0; stage < DM_STAGES; stage++) {
        json_object *share = dm_json_member(dm_json_member(root, "stages", json_type_object),
                                            dm_stage_names[stage], json_type_double);
        results->stage_seconds[stage] = fmin(fmax(json_object_get_double(share), 0), 1);
    }
}

/* Reads and checks a file's JSON. It removes what it has read from `root`, which leaves the
 * results' head. */
static dm_status read_document(const char *name, json_object *root, dm_results *results,
                               dm_error *error)
{
    static const char *const taken[] = {"format", "version",     "stream_version", "complete",
                                        "seed",   "shard_index", "shard_count",    "stages",
                                        "points", "checksum"};
    reader r = {NULL};
    if (strcmp(text_at(root, "format"), DM_BER_FORMAT) != 0)
        return DM_REFUSE(error, "%s is not a BER file: its format is not \"" DM_BER_FORMAT "\"",
                         name);
    const uint64_t version = count_at(&r, root, "version", 1, UINT64_MAX);
    if (version > DM_BER_VERSION)
        return DM_REFUSE(error,
                         "%s has format version %" PRIu64 ", which is newer than this "
                         "release's %d; use a newer diffmimo",
                         name, version, DM_BER_VERSION);
    results->version = version;
    read_run(&r, root, results);
    if (r.bad)
        return DM_REFUSE(error, "%s is damaged: its \"%s\" is missing or impossible", name, r.bad);
    if (strtoull(text_at(root, "checksum"), NULL, 16) != dm_results_checksum(results))
        return DM_REFUSE(error, "%s is damaged: its counts do not match its checksum", name);
    for (size_t i = 0; i < DM_COUNT(taken); i++)
        json_object_object_del(root, taken[i]);
    return DM_OK;
}

dm_status dm_results_parse(const char *name, const char *text, dm_results **results,
                           dm_error *error)
{
    dm_results *read = calloc(1, sizeof *read);
    dm_status status =
        read ? dm_json_parse(name, text, &read->head, error) : DM_OUT_OF_MEMORY(error);
    if (status == DM_OK)
        status = read_document(name, read->head, read, error);
    if (status != DM_OK)
        dm_results_free(read);
    *results = status == DM_OK ? read : NULL;
    return status;
}

dm_status dm_results_from_text(const char *text, dm_results **results, dm_error *error)
{
    if (results)
        *results = NULL;
    if (!results || !text)
        return DM_NULL_ARGUMENT(error);
    return dm_results_parse("the text", text, results, error);
}

dm_status dm_results_read(const char *path, dm_results **results, dm_error *error)
{
    if (results)
        *results = NULL;
    if (!results || !path)
        return DM_NULL_ARGUMENT(error);
    char *text;
    DM_TRY(dm_read_text(path, &text, error));
    const dm_status status = dm_results_parse(path, text, results, error);
    free(text);
    return status;
}
