#include "core/sim/resume.h"
#include "core/backend/generator.h"
#include "core/code/unitary.h"
#include "core/results/protect.h"
#include "core/sim/sweep.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* What a user's script has added to the file stays in it. */
static dm_status take_foreign_members(dm_results *results, const dm_results *old, dm_error *error)
{
    bool failed = false;
    json_object_iter member;
    json_object_object_foreachC (old->head, member) {
        const bool ours = json_object_object_get_ex(results->head, member.key, NULL) ||
                          strcmp(member.key, "merged_shards") == 0;
        if (!ours)
            dm_json_copy((dm_json){.node = results->head, .failed = &failed}, member.key,
                         member.val);
    }
    return failed ? DM_OUT_OF_MEMORY(error) : DM_OK;
}

/* When it was given a Code, the Python package of release 1.1.0 recorded the fingerprint of the
 * words after they had been moved to unitary matrices. This gives such a file the fingerprint of
 * the words as they were given. */
static dm_status mend_fingerprint(const dm_link *link, const dm_results *old, dm_error *error)
{
    static const char key[] = "codebook_fingerprint";
    json_object *theirs = dm_json_member(dm_results_link(old), key, json_type_string);
    if (!theirs || !link->code->precise_words ||
        strcmp(json_object_get_string(theirs), dm_unitary_polished_fingerprint(link->code).text) !=
            0)
        return DM_OK;
    bool failed = false;
    dm_unitary_describe(link->code, (dm_json){.node = dm_results_link(old), .failed = &failed});
    return failed ? DM_OUT_OF_MEMORY(error) : DM_OK;
}

/* Drops what the run must make again: a bound or sums that release 1.1.0 got wrong, and trials that
 * had no plan, if there may now be time for one. */
static void drop_what_is_redone(dm_point_counts *point, const dm_ber_options *o, dm_method method)
{
    if (point->caveats & DM_BOUND_ROUNDED) {
        point->union_bound = 0;
        point->caveats = (point->caveats & ~(unsigned)DM_BOUND_ROUNDED) | DM_BOUND_UNFINISHED;
    }
    if (!dm_is_sampled(point->method))
        point->caveats &= ~(unsigned)DM_STATE_CUT_OFF; /* only its bound was sampled */
    if (!dm_is_sampled(point->method) && !dm_may_sample(method))
        point->caveats &= ~(unsigned)DM_PLAN_CUT_SHORT;
    const bool has_time = o->max_seconds == 0 || o->max_seconds > point->seconds;
    if (point->caveats & DM_STATE_CUT_OFF || (point->caveats & DM_PLAN_CUT_SHORT && has_time))
        *point = (dm_point_counts){.snr_db = point->snr_db,
                                   .caveats = point->caveats & DM_BOUND_UNFINISHED};
}

static dm_status take_counts(dm_results *results, const dm_results *old, const dm_ber_options *o,
                             dm_error *error)
{
    const char *path = o->json_path;
    dm_method method;
    DM_TRY(dm_method_of(o, &method, error));
    results->version = dm_max(results->version, old->version);
    if (!o->rng && dm_stream_name(old->stream_version))
        results->stream_version = old->stream_version;
    DM_TRY(dm_results_check_same_run(results, old, path, error));
    if (old->shard_index != results->shard_index || old->shard_count != results->shard_count)
        return DM_REFUSE(error, "%.300s is shard %" PRIu64 "/%" PRIu64 ", not %" PRIu64 "/%" PRIu64,
                         path, old->shard_index, old->shard_count, results->shard_index,
                         results->shard_count);
    for (size_t i = 0; i < old->count; i++) {
        dm_point_counts *point = dm_results_find(results, old->points[i].snr_db);
        if (!point && results->count == DM_MAX_POINTS)
            return DM_REFUSE(error, "with those of %.300s there are more than %d points", path,
                             DM_MAX_POINTS);
        if (!point) {
            results->points[results->count++] = old->points[i];
            continue;
        }
        *point = old->points[i];
        drop_what_is_redone(point, o, method);
        if (point->blocks && method != DM_EITHER_METHOD && method != point->method)
            return DM_REFUSE(error,
                             "the point at %g dB in %.300s is by --method %s, and cannot go on by "
                             "another; --method auto keeps each point's own",
                             point->snr_db, path, dm_method_name(point->method));
    }
    return take_foreign_members(results, old, error);
}

dm_status dm_take_over_file(dm_results *results, const dm_link *link, const dm_ber_options *o,
                            dm_error *error)
{
    if (o->overwrite || access(o->json_path, F_OK) != 0)
        return DM_OK;
    if (!o->resume)
        return dm_check_replaceable("--json", o->json_path, DM_HOLDS_BER, error);
    dm_results *old;
    dm_status status = dm_results_read(o->json_path, &old, error);
    if (status == DM_OK)
        status = mend_fingerprint(link, old, error);
    if (status == DM_OK)
        status = take_counts(results, old, o, error);
    dm_results_free(old);
    return status == DM_INVALID && error ? DM_REFUSE(error, "--resume: %s", error->message)
                                         : status;
}
