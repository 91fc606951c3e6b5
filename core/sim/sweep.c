#include "core/sim/sweep.h"
#include "core/backend/generator.h"
#include "core/backend/machine.h"
#include "core/base/option.h"
#include "core/io/output.h"
#include "core/sim/sampling/plan.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

dm_status dm_method_of(const dm_ber_options *o, dm_method *method, dm_error *error)
{
    int chosen = DM_COUNTING;
    if (o->method)
        DM_TRY(dm_choose_name("--method", o->method, dm_method_name, &chosen, error));
    *method = (dm_method)chosen;
    return DM_OK;
}

dm_status dm_ber_default_limits(dm_ber_options *options, bool keep_frame_errors, dm_error *error)
{
    if (!options)
        return DM_NULL_ARGUMENT(error);
    dm_ber_options o;
    dm_method method;
    DM_TRY(dm_take_ber_options(&o, options, error));
    DM_TRY(dm_method_of(&o, &method, error));
    if (o.shard_count)
        return DM_OK;
    if (dm_may_sample(method) && o.precision == 0)
        o.precision = 0.02;
    if (!keep_frame_errors && !o.min_frame_errors && o.precision == 0)
        o.min_frame_errors = 200;
    if (!o.max_bits && o.max_seconds == 0 && o.min_ber == 0)
        o.max_bits = o.precision > 0 ? 1000000000 : 100000000;
    return dm_give_struct(options, &o, sizeof o, DM_SIZE_THROUGH(dm_ber_options, user), error);
}

bool dm_link_can_be_sampled(const dm_link *link)
{
    return link && dm_plan_check(link, DM_SAMPLED, NULL) == DM_OK;
}

static dm_status check_method(const dm_link *link, const dm_ber_options *o, dm_error *error)
{
    dm_method method;
    DM_TRY(dm_method_of(o, &method, error));
    if (!(o->precision >= 0 && o->precision <= 0.5))
        return DM_REFUSE(error, "--precision: %g is not a share of up to 0.5, such as 0.02 for 2%%",
                         o->precision);
    if (o->shard_count && o->precision > 0)
        return DM_REFUSE(
            error, "--shard does not take --precision: a shard cannot see the sums of the others");
    if (o->union_bound)
        DM_TRY(dm_plan_check(link, DM_BOUNDED, error));
    if (!dm_is_sampled(method))
        return DM_OK;
    if (o->min_frame_errors)
        return DM_REFUSE(
            error,
            "--min-frame-errors does not apply to --method importance, which stops on --precision");
    return dm_plan_check(link, DM_SAMPLED, error);
}

/* Whether the options ask for something that version 1 of the BER file cannot hold. */
static bool goes_beyond_counting(const dm_ber_options *o)
{
    return o->precision > 0 || o->union_bound ||
           (o->method && strcmp(o->method, dm_method_name(DM_COUNTING)) != 0);
}

/* The oldest version of the BER file that can hold a run's options. */
static uint64_t file_version_for(const dm_ber_options *o, dm_generator generator)
{
    if (generator != DM_PHILOX)
        return 3;
    return goes_beyond_counting(o) ? 2 : 1;
}

static dm_status check_limits(const dm_ber_options *o, dm_error *error)
{
    if (o->max_bits > DM_MAX_BITS_LIMIT)
        return DM_REFUSE(error, "--max-bits: the limit is 1e18");
    if (!(o->max_seconds >= 0) || isinf(o->max_seconds))
        return DM_REFUSE(error, "--max-seconds: %g is not a positive time", o->max_seconds);
    if (!(o->min_ber >= 0 && o->min_ber < 1))
        return DM_REFUSE(error, "--min-ber: %g is not between 0 and 1", o->min_ber);
    if (!o->min_frame_errors && !o->max_bits && o->max_seconds == 0 && o->min_ber == 0 &&
        o->precision == 0)
        return DM_REFUSE(
            error, "nothing would end a point: set --min-frame-errors, --precision, --max-bits, "
                   "--max-seconds or --min-ber");
    if (o->shard_count < 0 || o->shard_count > DM_MAX_SHARDS || o->shard_index < 0 ||
        (uint64_t)o->shard_index >= dm_max((uint64_t)o->shard_count, 1))
        return DM_REFUSE(error, "--shard: %d/%d is not I/N with I from 0 to N - 1, and N up to %d",
                         o->shard_index, o->shard_count, DM_MAX_SHARDS);
    if (o->shard_count && (!o->max_bits || o->min_frame_errors || o->min_ber > 0))
        return DM_REFUSE(error,
                         "--shard needs --max-bits, and takes neither --min-frame-errors nor "
                         "--min-ber: a shard cannot see the errors of the others");
    if (o->resume && (!o->json_path || dm_is_stream(o->json_path)))
        return DM_REFUSE(error,
                         "--resume needs --json with a regular file, which is the checkpoint");
    if (o->resume && o->overwrite)
        return DM_REFUSE(error, "--resume and --overwrite contradict each other");
    return DM_OK;
}

static dm_status lay_out(dm_results *results, const dm_ber_options *o, dm_error *error)
{
    const char *option = o->snr_is_ebn0 ? "--ebn0" : "--snr";
    if (!o->snr_db || o->snr_count < 1 || o->snr_count > DM_MAX_POINTS)
        return DM_REFUSE(error, "%s: a sweep has 1 to %d points", option, DM_MAX_POINTS);
    for (size_t i = 0; i < o->snr_count; i++) {
        const double shift = o->snr_is_ebn0 ? 10 * log10(results->rate) : 0;
        const double snr_db = round(1e12 * (o->snr_db[i] + shift)) / 1e12 + 0.0;
        DM_TRY(dm_check_snr(option, snr_db, error));
        if (!dm_results_find(results, snr_db))
            results->points[results->count++].snr_db = snr_db;
    }
    dm_method method;
    DM_TRY(dm_method_of(o, &method, error));
    if (!dm_is_sampled(method) && !dm_results_cap(results, DM_COUNTING))
        return DM_REFUSE(error,
                         "--shard: --max-bits leaves this shard nothing; each needs at least "
                         "16 frames, %" PRIu64 " bits",
                         DM_LANES * results->bits_per_frame);
    if (dm_may_sample(method) && !dm_results_cap(results, DM_IMPORTANCE))
        return DM_REFUSE(
            error,
            "--shard: --max-bits leaves this shard nothing; each needs at least 16 trials, %" PRIu64
            " bits",
            results->bits_per_word * DM_LANES * DM_SAMPLES_IN_TRIAL);
    return DM_OK;
}

static dm_status write_head(dm_results *results, const dm_link *link, const dm_ber_options *o,
                            dm_error *error)
{
    bool failed;
    const dm_json head = dm_json_root(&failed);
    results->head = head.node;
    dm_json_text(head, "command", o->command ? o->command : "");
    dm_json_copy(head, "link", link->description);
    const dm_json limits = dm_json_object(head, "limits");
    dm_json_count(limits, "min_frame_errors", o->min_frame_errors);
    dm_json_count(limits, "max_bits", o->max_bits);
    dm_json_real(limits, "max_seconds", o->max_seconds);
    dm_json_real(limits, "min_ber", o->min_ber);
    if (goes_beyond_counting(o))
        dm_json_real(limits, "precision", o->precision);
    dm_describe_build(dm_json_object(head, "build"));
    return failed ? DM_OUT_OF_MEMORY(error) : DM_OK;
}

dm_status dm_sweep_plan(const dm_link *link, const dm_ber_options *o, dm_results **results,
                        dm_error *error)
{
    DM_TRY(check_method(link, o, error));
    DM_TRY(check_limits(o, error));
    dm_generator generator;
    DM_TRY(dm_choose_generator(o->rng, &generator, error));
    dm_results *r = calloc(1, sizeof *r);
    *results = r;
    if (!r)
        return DM_OUT_OF_MEMORY(error);
    r->seed = o->seed;
    r->shard_index = (uint64_t)o->shard_index;
    r->shard_count = dm_max((uint64_t)o->shard_count, 1);
    r->max_bits = o->max_bits;
    r->stream_version = dm_stream_version(generator);
    r->bits_per_frame = link->bits_per_frame;
    r->rate = link->rate;
    r->bits_per_word = (uint64_t)dm_word_information(&link->code->book);
    r->measures = (dm_measures){.blocks_per_frame = link->outer.codewords,
                                .has_information = link->measures_information};
    r->words_per_frame = link->counts_words ? link->words_per_frame : 0;
    r->version = dm_max(file_version_for(o, generator), (uint64_t)link->file_version);
    DM_TRY(lay_out(r, o, error));
    return write_head(r, link, o, error);
}

dm_status dm_run_identity(const dm_link *link, const dm_ber_options *o, uint64_t *identity,
                          dm_error *error)
{
    dm_generator generator;
    DM_TRY(dm_choose_generator(o->rng, &generator, error));
    bool failed;
    const dm_json root = dm_json_root(&failed);
    dm_json_copy(root, "link", link->description);
    dm_json_count(root, "seed", o->seed);
    dm_json_count(root, "shard_index", (uint64_t)o->shard_index);
    dm_json_count(root, "shard_count", (uint64_t)o->shard_count);
    dm_json_count(root, "stream_version", dm_stream_version(generator));
    const char *text = failed ? NULL : json_object_to_json_string(root.node);
    *identity = text ? dm_hash_text(DM_HASH_START, text) : 0;
    json_object_put(root.node);
    return text ? DM_OK : DM_OUT_OF_MEMORY(error);
}
