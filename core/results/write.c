/* Results as JSON and CSV. */
#include "core/io/output.h"
#include "core/results/results.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The keys of a file's errors, which are those of bits or those of words. */
typedef struct {
    const char *sent, *wrong, *rate, *low, *high;
} error_keys;

static error_keys keys_of(const dm_results *results)
{
    if (results->words_per_frame)
        return (error_keys){.sent = "words",
                            .wrong = "word_errors",
                            .rate = "wer",
                            .low = "wer_low",
                            .high = "wer_high"};
    return (error_keys){
        .sent = "bits", .wrong = "bit_errors", .rate = "ber", .low = "ber_low", .high = "ber_high"};
}

static dm_interval rates_of(const dm_point *p)
{
    if (p->counts_words)
        return (dm_interval){.ber = p->wer, .low = p->wer_low, .high = p->wer_high};
    return (dm_interval){.ber = p->ber, .low = p->ber_low, .high = p->ber_high};
}

static void add_counters(dm_json to, const dm_results *results, const dm_point_counts *counts)
{
    for (const dm_counter *counter = dm_counters; counter->name; counter++) {
        const char *key = dm_results_counter_key(results, counter, counts->method);
        if (key)
            dm_json_count(to, key, dm_counter_get(counter, &counts->tally));
    }
}

static void add_scores(dm_json to, const dm_results *results, const dm_point_counts *counts)
{
    add_counters(to, results, counts);
    dm_json_add(to, "exponent", json_object_new_int(counts->exponent));
    dm_json_flag(to, "rounding_matters", counts->caveats & DM_ROUNDING);
}

static void add_measures(dm_json to, const dm_point *p)
{
    if (p->has_blocks) {
        dm_json_count(to, "blocks", p->blocks);
        dm_json_count(to, "block_errors", p->block_errors);
        dm_json_real(to, "bler", p->bler);
        dm_json_real(to, "bler_low", p->bler_low);
        dm_json_real(to, "bler_high", p->bler_high);
        dm_json_real(to, "mean_iterations", p->mean_iterations);
    }
    if (p->has_information) {
        dm_json_real(to, "information", p->information);
        dm_json_real(to, "information_low", p->information_low);
        dm_json_real(to, "information_high", p->information_high);
    }
}

static void add_point(dm_json points, const dm_results *results, const dm_point_counts *counts)
{
    const dm_point p = dm_results_summary(results, counts);
    const error_keys keys = keys_of(results);
    const dm_interval rates = rates_of(&p);
    const dm_json to = dm_json_object(points, NULL);
    dm_json_real(to, "snr_db", p.snr_db);
    dm_json_real(to, "ebn0_db", p.ebn0_db);
    if (p.trials) {
        dm_json_count(to, "trials", p.trials);
    } else {
        dm_json_count(to, "frames", p.frames);
        dm_json_count(to, "frame_errors", p.frame_errors);
        dm_json_count(to, keys.sent, p.bits + p.words);
        dm_json_count(to, keys.wrong, counts->tally.bit_errors);
    }
    dm_json_real(to, keys.rate, rates.ber);
    dm_json_real(to, keys.low, rates.low);
    dm_json_real(to, keys.high, rates.high);
    add_measures(to, &p);
    dm_json_real(to, "seconds", p.seconds);
    dm_json_text(to, "stop", p.stop);
    /* The errors are written again here; json-c keeps their first position. */
    if (!p.trials)
        add_counters(to, results, counts);
    dm_json_text(to, "method", p.method);
    if (p.union_bound > 0)
        dm_json_real(to, "union_bound", p.union_bound);
    if (p.warning)
        dm_json_text(to, "warning", p.warning);
    if (counts->caveats || p.trials || p.union_bound > 0)
        dm_caveats_write(counts->caveats, dm_json_array(to, "caveats"));
    if (p.trials)
        add_scores(dm_json_object(to, "sums"), results, counts);
}

/* Adds a copy of the head. Sharing its nodes would change their reference counts, and so write to
 * results that other threads may be reading. */
static void add_head(dm_json root, json_object *head)
{
    json_object_iter member;
    json_object_object_foreachC (head, member)
        dm_json_copy(root, member.key, member.val);
}

static void add_stages(dm_json to, const dm_results *results)
{
    for (size_t i = 0; dm_results_stage(results, i, NULL); i++) {
        double share;
        const char *stage = dm_results_stage(results, i, &share);
        dm_json_real(to, stage, share);
    }
}

static dm_json document_of(const dm_results *results, bool *failed)
{
    const dm_json root = dm_json_root(failed);
    dm_json_text(root, "format", DM_BER_FORMAT);
    dm_json_count(root, "version", results->version);
    dm_json_count(root, "stream_version", results->stream_version);
    dm_json_flag(root, "complete", results->complete);
    dm_json_count(root, "seed", results->seed);
    dm_json_count(root, "shard_index", results->shard_index);
    dm_json_count(root, "shard_count", results->shard_count);
    add_head(root, results->head);

    if (dm_results_stage(results, 0, NULL))
        add_stages(dm_json_object(root, "stages"), results);

    const dm_json points = dm_json_array(root, "points");
    for (size_t i = 0; i < results->count; i++)
        if (results->points[i].blocks)
            add_point(points, results, &results->points[i]);
    char checksum[17];
    dm_format(checksum, sizeof checksum, "%016" PRIx64, dm_results_checksum(results));
    dm_json_text(root, "checksum", checksum);
    return root;
}

dm_status dm_results_write_json(const dm_results *results, const char *path, dm_error *error)
{
    if (!results || !path)
        return DM_NULL_ARGUMENT(error);
    bool failed;
    return dm_json_save(document_of(results, &failed), path, error);
}

dm_status dm_results_to_text(const dm_results *results, char **text, dm_error *error)
{
    if (!results || !text)
        return DM_NULL_ARGUMENT(error);
    bool failed;
    const dm_json root = document_of(results, &failed);
    const char *json = failed ? NULL : json_object_to_json_string(root.node);
    *text = json ? strdup(json) : NULL;
    json_object_put(root.node);
    return *text ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_text_free(char *text)
{
    free(text);
}

enum { LINE = 640 };

/* A field that does not apply to the point is empty. */
static void format_row(char *line, const dm_results *results, const dm_point_counts *counts)
{
    const dm_point point = dm_results_summary(results, counts), *p = &point;
    const dm_interval rates = rates_of(p);
    char counters[96] = ",,,", trials[24] = "";
    if (p->trials)
        dm_format(trials, sizeof trials, "%" PRIu64, p->trials);
    else
        dm_format(counters, sizeof counters, "%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64,
                  p->frames, p->frame_errors, p->bits + p->words, counts->tally.bit_errors);
    dm_format(line, LINE, "\n%s,%s,%s,%s,%s,%s,%s,%s", dm_shortest(p->snr_db).text,
              dm_shortest(p->ebn0_db).text, counters, dm_shortest(rates.ber).text,
              dm_shortest(rates.low).text, dm_shortest(rates.high).text,
              dm_shortest(p->seconds).text, p->stop);
    if (results->version > 1)
        dm_append(line, LINE, ",%s,%s,%s", p->method, trials,
                  p->union_bound > 0 ? dm_shortest(p->union_bound).text : "");
    if (p->has_blocks)
        dm_append(line, LINE, ",%" PRIu64 ",%" PRIu64 ",%s,%s,%s,%s", p->blocks, p->block_errors,
                  dm_shortest(p->bler).text, dm_shortest(p->bler_low).text,
                  dm_shortest(p->bler_high).text, dm_shortest(p->mean_iterations).text);
    if (p->has_information)
        dm_append(line, LINE, ",%s,%s,%s", dm_shortest(p->information).text,
                  dm_shortest(p->information_low).text, dm_shortest(p->information_high).text);
}

dm_status dm_results_write_csv(const dm_results *results, const char *path, dm_error *error)
{
    if (!results || !path)
        return DM_NULL_ARGUMENT(error);
    char *text = malloc((results->count + 1) * LINE);
    if (!text)
        return DM_OUT_OF_MEMORY(error);
    const error_keys keys = keys_of(results);
    dm_format(text, LINE, "snr_db,ebn0_db,frames,frame_errors,%s,%s,%s,%s,%s,seconds,stop%s",
              keys.sent, keys.wrong, keys.rate, keys.low, keys.high,
              results->version > 1 ? ",method,trials,union_bound" : "");
    if (results->measures.blocks_per_frame)
        dm_append(text, LINE, ",blocks,block_errors,bler,bler_low,bler_high,mean_iterations");
    if (results->measures.has_information)
        dm_append(text, LINE, ",information,information_low,information_high");
    char *end = text + strlen(text);
    for (size_t i = 0; i < results->count; i++, end += strlen(end))
        if (results->points[i].blocks)
            format_row(end, results, &results->points[i]);
    const dm_status status = dm_write_file(path, text, error);
    free(text);
    return status;
}
