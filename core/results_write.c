/* Results as JSON and CSV. */
#include "core/output.h"
#include "core/results.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void add_point(dm_json points, const dm_results *results, const dm_account *account)
{
    const dm_point p = dm_results_summary(results, account);
    const dm_json to = dm_json_object(points, NULL);
    dm_json_real(to, "snr_db", p.snr_db);
    dm_json_real(to, "ebn0_db", p.ebn0_db);
    dm_json_count(to, "frames", p.frames);
    dm_json_count(to, "frame_errors", p.frame_errors);
    dm_json_count(to, "bits", p.bits);
    dm_json_count(to, "bit_errors", p.bit_errors);
    dm_json_real(to, "ber", p.ber);
    dm_json_real(to, "ber_low", p.ber_low);
    dm_json_real(to, "ber_high", p.ber_high);
    dm_json_real(to, "seconds", p.seconds);
    dm_json_text(to, "stop", p.stop);
    dm_json_count(to, "squared_errors", account->tally.squared_errors);
    dm_json_count(to, "most_errors", account->tally.most_errors);
}

/* A copy, since counting references would write to results that may be shared between threads. */
static void add_head(dm_json root, json_object *head)
{
    json_object_iter member;
    json_object_object_foreachC (head, member) {
        json_object *copy = NULL;
        if (json_object_deep_copy(member.val, &copy, NULL) != 0)
            copy = NULL;
        dm_json_add(root, member.key, copy);
    }
}

dm_status dm_results_write_json(const dm_results *results, const char *path, dm_error *error)
{
    if (!results || !path)
        return DM_NULL_ARGUMENT(error);
    bool failed;
    const dm_json root = dm_json_root(&failed);
    dm_json_text(root, "format", DM_BER_FORMAT);
    dm_json_count(root, "version", DM_BER_VERSION);
    dm_json_count(root, "stream_version", results->stream_version);
    dm_json_flag(root, "complete", results->complete);
    dm_json_count(root, "seed", results->seed);
    dm_json_count(root, "shard_index", results->shard_index);
    dm_json_count(root, "shard_count", results->shard_count);
    add_head(root, results->head);

    double share;
    const dm_json stages =
        dm_results_stage(results, 0, NULL) ? dm_json_object(root, "stages") : root;
    const char *stage;
    for (size_t i = 0; (stage = dm_results_stage(results, i, &share)); i++)
        dm_json_real(stages, stage, share);

    const dm_json points = dm_json_array(root, "points");
    for (size_t i = 0; i < results->count; i++)
        if (results->points[i].blocks)
            add_point(points, results, &results->points[i]);
    char checksum[17];
    dm_format(checksum, sizeof checksum, "%016" PRIx64, dm_results_checksum(results));
    dm_json_text(root, "checksum", checksum);
    return dm_json_save(root, path, error);
}

dm_status dm_results_write_csv(const dm_results *results, const char *path, dm_error *error)
{
    enum { LINE = 320 };
    if (!results || !path)
        return DM_NULL_ARGUMENT(error);
    char *text = malloc((results->count + 1) * LINE);
    if (!text)
        return DM_OUT_OF_MEMORY(error);
    char *end = stpcpy(
        text,
        "snr_db,ebn0_db,frames,frame_errors,bits,bit_errors,ber,ber_low,ber_high,seconds,stop");
    for (size_t i = 0; i < results->count; i++, end += strlen(end)) {
        const dm_point p = dm_results_summary(results, &results->points[i]);
        if (p.frames)
            dm_format(
                end, LINE, "\n%s,%s,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s,%s,%s,%s,%s",
                dm_shortest(p.snr_db).text, dm_shortest(p.ebn0_db).text, p.frames, p.frame_errors,
                p.bits, p.bit_errors, dm_shortest(p.ber).text, dm_shortest(p.ber_low).text,
                dm_shortest(p.ber_high).text, dm_shortest(p.seconds).text, p.stop);
    }
    const dm_status status = dm_write_file(path, text, error);
    free(text);
    return status;
}
