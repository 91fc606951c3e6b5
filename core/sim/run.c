/* The runner: point after point, with its progress reports and its checkpoints. */
#include "core/backend/generator.h"
#include "core/io/output.h"
#include "core/sim/groundwork.h"
#include "core/sim/ranks.h"
#include "core/sim/resume.h"
#include "core/sim/review.h"
#include "core/sim/scheduler.h"
#include "core/sim/sweep.h"

#include <math.h>

static const double CHECKPOINT_SECONDS = 2, REPORT_SECONDS = 0.04;

typedef struct {
    dm_ber_options options;
    dm_ranks ranks; /* a copy of the options' ranks; their count is 0 for a run by one process */
    dm_method method;
    dm_results *results;
    size_t sweep; /* how many of the results' points are this run's to do */
    dm_lock lock;
    const dm_link *link;
    dm_crew crew;
    dm_ledger ledger;
    dm_scheduler scheduler;
    dm_review review;
    double began_at, saved_at, saving_took, reported_at;
    bool has_suggested_fast_rng;

    /* The point that is being worked on, as it was found, and when. */
    size_t index;
    dm_point_counts before;
    double started_at;
} run;

static dm_status note_hardware(run *r, dm_error *error)
{
    bool failed = false;
    const dm_json hardware =
        dm_json_object((dm_json){.node = r->results->head, .failed = &failed}, "hardware");
    dm_crew_describe(&r->crew, hardware);
    dm_scheduler_describe(&r->scheduler, hardware);
    dm_json_count(hardware, "ranks", dm_max((uint64_t)r->ranks.count, 1));
    return failed ? DM_OUT_OF_MEMORY(error) : DM_OK;
}

static void take_up(run *r, dm_point_counts *counts)
{
    r->ledger.limits.max_blocks = dm_max(dm_results_cap(r->results, counts->method), 1);
    dm_ledger_begin(&r->ledger, counts);
}

/* Opens the engines, the ledger, and the scheduler that stands between them. */
static dm_status open_simulation(run *r, dm_error *error)
{
    const dm_ber_options *o = &r->options;
    r->scheduler = (dm_scheduler){.comm = r->ranks.count > 1 ? &r->ranks : NULL,
                                  .crew = &r->crew,
                                  .ledger = &r->ledger,
                                  .listener = dm_listener_of(o)};
    if (r->scheduler.comm) {
        DM_TRY(dm_run_identity(r->link, o, &r->scheduler.identity, error));
        DM_TRY(dm_check_gpus_of_rank(o, error));
    }
    dm_ber_options with_stream = *o;
    with_stream.rng = dm_stream_name(r->results->stream_version);
    DM_TRY(dm_crew_open(&r->crew, r->link, &with_stream, error));
    DM_TRY(dm_review_open(&r->review, r->link, &r->crew, dm_listener_of(o), error));
    DM_TRY(note_hardware(r, error));
    const dm_limits limits = {.most_errors = dm_link_most_errors(r->link),
                              .measures = r->results->measures,
                              .min_frame_errors = o->min_frame_errors,
                              .precision = o->precision,
                              .max_seconds = o->max_seconds,
                              .min_ber = o->min_ber};
    /* Room for every rank or GPU to run on for some seconds while another is stalled. */
    const size_t hands = dm_max((size_t)r->ranks.count, r->crew.count);
    DM_TRY(dm_ledger_open(&r->ledger, limits, hands > 1 ? 512 + 32 * hands : 1, error));
    DM_TRY(dm_choose_generator(with_stream.rng, &r->ledger.generator, error));
    return dm_scheduler_open(&r->scheduler, error);
}

static dm_status set_up(run *r, dm_error *error)
{
    const dm_link *link = r->link;
    const dm_ber_options *o = &r->options;
    if (o->ranks)
        DM_TRY(dm_take_ranks(&r->ranks, o->ranks, error));
    if (r->ranks.rank != 0)
        return DM_REFUSE(error, "only rank 0 calls dm_ber_run; the others call dm_ber_serve");
    DM_TRY(dm_sweep_plan(link, o, &r->results, error));
    r->sweep = r->results->count;
    DM_TRY(dm_method_of(o, &r->method, error));
    if (r->method == DM_EITHER_METHOD && !dm_link_can_be_sampled(link))
        r->method = DM_COUNTING;
    if (o->json_path)
        DM_TRY(dm_check_writable("--json", o->json_path, error));
    if (o->json_path && !dm_is_stream(o->json_path)) {
        DM_TRY(dm_lock_output(&r->lock, o->json_path, error));
        DM_TRY(dm_take_over_file(r->results, link, o, error));
    }
    DM_TRY(open_simulation(r, error));
    for (size_t i = 0; i < r->sweep; i++) /* new limits may reopen points that had ended */
        take_up(r, &r->results->points[i]);
    r->saved_at = r->began_at = dm_now();
    return DM_OK;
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

/* Saves the results after a point and every few seconds, unless saving would take a tenth of the
 * run's time. */
static dm_status checkpoint(run *r, bool point_ended, dm_error *error)
{
    const double since = dm_now() - r->saved_at;
    const bool due = point_ended ? r->sweep <= 64 || since > 10 * r->saving_took
                                 : since > fmax(CHECKPOINT_SECONDS, 10 * r->saving_took);
    return r->lock.held && due ? save(r, error) : DM_OK;
}

static double seconds_left(const dm_limits *limits, const dm_point_counts *a,
                           double blocks_per_second)
{
    double blocks = (double)limits->max_blocks;
    if (limits->precision > 0 && a->blocks) {
        const double reached =
            dm_point_measured_precision(a, limits->most_errors, limits->measures);
        blocks = fmin(blocks, (double)a->blocks * pow(reached / limits->precision, 2));
    }
    if (limits->min_frame_errors && a->tally.frame_errors && !dm_is_sampled(a->method))
        blocks = fmin(blocks, (double)a->blocks * (double)limits->min_frame_errors /
                                  (double)a->tally.frame_errors);
    double left = fmax(blocks - (double)a->blocks, 0) / blocks_per_second;
    if (limits->max_seconds > 0)
        left = fmin(left, limits->max_seconds - a->seconds);
    return left < 1e9 ? fmax(left, 0) : (double)INFINITY;
}

/* The seconds that the point has taken, over all of its runs. */
static double point_seconds(const run *r)
{
    return r->before.seconds + dm_now() - r->started_at;
}

/* The seconds that the whole run will take, as far as the present point shows. A counted point at a
 * higher SNR takes at least as long as this one. */
static double seconds_of_run(const run *r, double point_seconds_left)
{
    const dm_point_counts *points = r->results->points;
    double seconds = dm_now() - r->began_at + point_seconds_left;
    for (size_t i = r->index + 1; i < r->sweep && r->method == DM_COUNTING; i++)
        if (!points[i].blocks && points[i].snr_db > points[r->index].snr_db)
            seconds += point_seconds(r) + point_seconds_left;
    return seconds;
}

static bool suggests_fast_rng(const run *r, const dm_progress *progress)
{
    const double long_run_seconds = 60, least_seconds_to_judge = 0.5;
    const bool is_by_default = !r->options.rng && r->ledger.generator == DM_PHILOX;
    const bool is_counting = !progress->task && !progress->finished &&
                             !dm_is_sampled(r->results->points[r->index].method);
    return is_by_default && is_counting && !r->has_suggested_fast_rng &&
           dm_now() - r->started_at > least_seconds_to_judge &&
           seconds_of_run(r, progress->seconds_left) > long_run_seconds;
}

static void note_engines(const run *r, dm_progress *progress)
{
    const dm_crew *crew = &r->crew;
    const dm_engine *first = &crew->engines[0];
    progress->backend = dm_engine_device(first)->backend->name;
    progress->threads = (int)crew->count * first->threads;
    progress->form = dm_form_name(dm_engine_chain(first)->form);
    progress->gpus = dm_device_is_host(dm_engine_device(first)) ? 0 : (int)crew->count;
    if (crew->samples_on_host && dm_may_sample(r->method))
        progress->sampling_backend = dm_engine_device(crew->host)->backend->name;
}

/* Completes `progress` and shows it, unless the last report was a moment ago. Returns whether the
 * run goes on. */
static bool report(run *r, dm_progress progress)
{
    const double now = dm_now();
    if (!r->options.progress || (!progress.finished && now - r->reported_at < REPORT_SECONDS))
        return true;
    r->reported_at = now;
    const dm_point point = dm_results_summary(r->results, &r->results->points[r->index]);
    progress.size = sizeof progress;
    note_engines(r, &progress);
    progress.index = r->index;
    progress.count = r->sweep;
    progress.point = &point;
    progress.suggests_fast_rng = suggests_fast_rng(r, &progress);
    r->has_suggested_fast_rng |= progress.suggests_fast_rng;
    return r->options.progress(&progress, r->options.user);
}

static bool report_task(void *context, const char *task, dm_advance advance)
{
    return report(
        context,
        (dm_progress){.task = task, .task_done = advance.share_done, .seconds_left = INFINITY});
}

static bool report_frames(run *r, double since)
{
    const dm_point_counts *counts = &r->results->points[r->index];
    const double blocks_per_second =
        (double)(counts->blocks - r->before.blocks) / fmax(dm_now() - since, 1e-9);
    const uint64_t bits_in_each = dm_results_bits_in_frame(r->results, counts->method);
    dm_progress progress = {.finished = counts->stop != DM_UNFINISHED,
                            .bits_per_second = blocks_per_second * DM_LANES * (double)bits_in_each};
    if (!progress.finished)
        progress.seconds_left = seconds_left(&r->ledger.limits, counts, blocks_per_second);
    return report(r, progress);
}

/* Runs frames until the point ends, or the run is interrupted. */
static dm_status run_frames(run *r, double since, bool *interrupted, dm_error *error)
{
    const dm_point_counts *counts = &r->results->points[r->index];
    while (!counts->stop && !*interrupted) {
        DM_TRY(dm_scheduler_turn(&r->scheduler, error));
        dm_ledger_clock(&r->ledger, point_seconds(r));
        if (counts->stop)
            break;
        DM_TRY(checkpoint(r, false, error));
        *interrupted = !report_frames(r, since);
    }
    return DM_OK;
}

static dm_status work_on_point(run *r, dm_groundwork *work, dm_error *error)
{
    dm_point_counts *counts = work->counts;
    dm_review_begin_point(&r->review, counts);
    DM_TRY(dm_groundwork_begin(work, error));
    const double frames_since = dm_now();
    if (!work->interrupted) {
        take_up(r, counts);
        if (work->lacks_plan)
            counts->stop = DM_MAX_SECONDS;
        DM_TRY(run_frames(r, frames_since, &work->interrupted, error));
    }
    if (!work->interrupted)
        DM_TRY(dm_groundwork_finish(work, error));
    dm_review_point(&r->review, counts);
    if (work->plan || counts->blocks > r->before.blocks) {
        counts->seconds = point_seconds(r);
        if (counts->stop)
            DM_TRY(checkpoint(r, true, error));
    }
    if (counts->stop && !report_frames(r, frames_since))
        work->interrupted = true;
    return work->interrupted ? DM_FAIL(error, DM_INTERRUPTED, "the run was interrupted") : DM_OK;
}

static dm_status run_point(run *r, size_t index, dm_error *error)
{
    const double max_seconds = r->options.max_seconds;
    r->index = index;
    r->before = r->results->points[index];
    r->started_at = r->reported_at = dm_now();
    dm_groundwork work = {.engine = dm_crew_planner(&r->crew),
                          .counts = &r->results->points[index],
                          .method = r->method,
                          .precision = r->options.precision,
                          .wants_bound = r->options.union_bound,
                          .deadline = max_seconds > 0
                                          ? r->started_at + max_seconds - r->before.seconds
                                          : (double)INFINITY,
                          .report = report_task,
                          .context = r};
    const dm_status status = work_on_point(r, &work, error);
    dm_groundwork_close(&work);
    return status;
}

static dm_status run_sweep(run *r, dm_error *error)
{
    dm_status status = DM_OK;
    for (size_t i = 0; i < r->sweep && status == DM_OK; i++)
        status = run_point(r, i, error);
    dm_scheduler_stop(&r->scheduler); /* so that no other thread uses an engine */
    dm_crew_add_stage_seconds(&r->crew, r->results->stage_seconds);
    bool counted = false;
    for (size_t i = 0; i < r->results->count; i++)
        counted |= r->results->points[i].blocks > 0;
    /* What was counted is kept however the run ended, and a run that counted nothing replaces
     * nothing. */
    if (!counted || status == DM_WRITE_FAILED)
        return status;
    /* The hardware is described again, with each GPU's work and with its clocks at the end. */
    DM_TRY(note_hardware(r, error));
    DM_TRY(save(r, error));
    return status;
}

dm_status dm_ber_run(const dm_link *link, const dm_ber_options *options, dm_results **results,
                     dm_error *error)
{
    if (results)
        *results = NULL;
    if (!results || !link || !options)
        return DM_NULL_ARGUMENT(error);
    run r = {.link = link};
    DM_TRY(dm_take_ber_options(&r.options, options, error));
    dm_status status = set_up(&r, error);
    if (status == DM_OK) {
        status = run_sweep(&r, error);
        *results = r.results;
    } else {
        dm_results_free(r.results);
    }
    dm_scheduler_close(&r.scheduler);
    dm_crew_close(&r.crew);
    dm_review_close(&r.review);
    dm_ledger_close(&r.ledger);
    dm_unlock_output(&r.lock);
    return status;
}
