/* The runner: point after point, with its progress reports and its checkpoints. */
#include "core/machine.h"
#include "core/output.h"
#include "core/results.h"
#include "core/team.h"

#include <math.h>

static const double CHECKPOINT_SECONDS = 2, REPORT_SECONDS = 0.04;

typedef struct {
    dm_ber_options options;
    dm_results *results;
    size_t sweep; /* how many of the results' points are this run's to do */
    dm_lock lock;
    dm_engine engine;
    dm_ledger ledger;
    dm_crew crew;
    double saved_at, saving_took;
} run;

static dm_status note_hardware(run *r, dm_error *error)
{
    bool failed = false;
    const dm_json hardware = dm_json_object((dm_json){r->results->head, &failed}, "hardware");
    const dm_device *device = dm_engine_device(&r->engine);
    const dm_device_info info = dm_device_describe(device);
    dm_describe_machine(&info, hardware);
    dm_json_text(hardware, "backend", device->backend->name);
    dm_json_count(hardware, "threads", (uint64_t)r->engine.threads);
    dm_json_count(hardware, "ranks", (uint64_t)r->crew.size);
    return failed ? DM_OUT_OF_MEMORY(error) : DM_OK;
}

static dm_status set_up(run *r, const dm_team *team, const dm_link *link, dm_error *error)
{
    const dm_ber_options *o = &r->options;
    DM_TRY(dm_sweep_plan(link, o, &r->results, error));
    r->sweep = r->results->count;
    if (o->json_path)
        DM_TRY(dm_check_writable("--json", o->json_path, error));
    if (o->json_path && !dm_is_stream(o->json_path)) {
        DM_TRY(dm_lock_output(&r->lock, o->json_path, error));
        DM_TRY(dm_sweep_adopt(r->results, o, error));
    }
    uint64_t identity = 0;
    if (team)
        DM_TRY(dm_run_identity(link, o, &identity, error));
    const dm_limits limits = {link->bits_per_frame, o->min_frame_errors, dm_results_cap(r->results),
                              o->max_seconds, o->min_ber};
    /* Room for every rank to run on for some seconds while another is stalled. */
    DM_TRY(dm_ledger_open(&r->ledger, limits, team ? 512 + 32 * (size_t)team->size : 1, error));
    DM_TRY(dm_engine_open(&r->engine, link, o, error));
    DM_TRY(dm_crew_open(&r->crew, team, &r->engine, &r->ledger, identity, error));
    for (size_t i = 0; i < r->sweep; i++) /* new limits may reopen points that had ended */
        dm_ledger_begin(&r->ledger, &r->results->points[i]);
    r->saved_at = dm_now();
    return note_hardware(r, error);
}

static dm_status save(run *r, dm_error *error)
{
    dm_results *results = r->results;
    results->complete = true;
    for (size_t i = 0; i < results->count; i++)
        results->complete &= results->points[i].stop != DM_UNFINISHED;
    const double start = dm_now();
    if (r->options.json_path)
        DM_TRY(dm_results_write_json(results, r->options.json_path, error));
    r->saved_at = dm_now();
    r->saving_took = r->saved_at - start;
    return DM_OK;
}

/* After a point and every few seconds, unless saving would take a tenth of the run's time. */
static dm_status checkpoint(run *r, bool point_ended, dm_error *error)
{
    const double since = dm_now() - r->saved_at;
    const bool due = point_ended ? r->sweep <= 64 || since > 10 * r->saving_took
                                 : since > fmax(CHECKPOINT_SECONDS, 10 * r->saving_took);
    return r->lock.held && due ? save(r, error) : DM_OK;
}

static double seconds_left(const dm_limits *limits, const dm_account *a, double blocks_per_second)
{
    double blocks = (double)limits->max_blocks;
    if (limits->min_frame_errors && a->tally.frame_errors)
        blocks = fmin(blocks, (double)a->blocks * (double)limits->min_frame_errors /
                                  (double)a->tally.frame_errors);
    double left = fmax(blocks - (double)a->blocks, 0) / blocks_per_second;
    if (limits->max_seconds > 0)
        left = fmin(left, limits->max_seconds - a->seconds);
    return left < 1e9 ? fmax(left, 0) : (double)INFINITY;
}

static bool report(const run *r, size_t index, double blocks_per_second)
{
    if (!r->options.progress)
        return true;
    const dm_account *account = &r->results->points[index];
    const dm_point point = dm_results_summary(r->results, account);
    const dm_progress progress = {
        .size = sizeof progress,
        .backend = dm_engine_device(&r->engine)->backend->name,
        .threads = r->engine.threads,
        .index = index,
        .count = r->sweep,
        .point = &point,
        .finished = account->stop != DM_UNFINISHED,
        .bits_per_second = blocks_per_second * DM_LANES * (double)r->results->bits_per_frame,
        .seconds_left =
            account->stop ? 0 : seconds_left(&r->ledger.limits, account, blocks_per_second)};
    return r->options.progress(&progress, r->options.user);
}

static dm_status run_point(run *r, size_t index, dm_error *error)
{
    dm_account *account = &r->results->points[index];
    const dm_account before = *account;
    const double start = dm_now();
    dm_ledger_begin(&r->ledger, account);
    for (double reported_at = start;;) {
        if (!account->stop) {
            DM_TRY(dm_crew_turn(&r->crew, error));
            dm_ledger_clock(&r->ledger, before.seconds + dm_now() - start);
            DM_TRY(checkpoint(r, account->stop, error));
        }
        const double now = dm_now();
        if (!account->stop && now - reported_at < REPORT_SECONDS)
            continue;
        reported_at = now;
        if (!report(r, index, (double)(account->blocks - before.blocks) / fmax(now - start, 1e-9)))
            return DM_FAIL(error, DM_INTERRUPTED, "the run was interrupted");
        if (account->stop)
            return DM_OK;
    }
}

static dm_status run_sweep(run *r, dm_error *error)
{
    dm_status status = DM_OK;
    for (size_t i = 0; i < r->sweep && status == DM_OK; i++)
        status = run_point(r, i, error);
    for (int t = 0; t < r->engine.threads; t++)
        for (size_t stage = 0; stage < DM_STAGES; stage++)
            r->results->stage_seconds[stage] += r->engine.workers[t].chain.stage_seconds[stage];
    bool counted = false;
    for (size_t i = 0; i < r->results->count; i++)
        counted |= r->results->points[i].blocks > 0;
    /* What was counted is kept however the run ended, and a run that counted nothing replaces
     * nothing. */
    if (counted && status != DM_WRITE_FAILED)
        DM_TRY(save(r, error));
    return status;
}

dm_status dm_ber_lead(const dm_team *team, const dm_link *link, const dm_ber_options *options,
                      dm_results **results, dm_error *error)
{
    if (!results || (*results = NULL, !link || !options))
        return DM_NULL_ARGUMENT(error);
    run r = {0};
    DM_TRY(dm_take_struct(&r.options, sizeof r.options, options,
                          DM_SIZE_THROUGH(dm_ber_options, user), error));
    dm_status status = set_up(&r, team, link, error);
    if (status == DM_OK) {
        status = run_sweep(&r, error);
        *results = r.results;
    } else {
        dm_results_free(r.results);
    }
    dm_crew_close(&r.crew);
    dm_engine_close(&r.engine);
    dm_ledger_close(&r.ledger);
    dm_unlock_output(&r.lock);
    return status;
}

dm_status dm_ber_run(const dm_link *link, const dm_ber_options *options, dm_results **results,
                     dm_error *error)
{
    return dm_ber_lead(NULL, link, options, results, error);
}
