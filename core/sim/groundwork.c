#include "core/sim/groundwork.h"
#include "core/sim/sampling/forecast.h"
#include "core/sim/sampling/planning.h"

#include <math.h>

static const char PLANNING[] = "planning", BOUNDING[] = "union bound";

/* A task gets this long however short the time limit is, so that a small plan or bound is always
 * whole, and does not depend on the machine. */
static const double LEAST_SECONDS = 0.3;

static bool goes_on(void *context, dm_advance advance)
{
    dm_groundwork *work = context;
    if (!work->interrupted)
        work->interrupted = !work->report(work->context, work->task, advance);
    const double seconds_left = work->task_deadline - dm_now();
    const bool is_hopeless = work->task == PLANNING && isfinite(advance.seconds_left) &&
                             advance.seconds_left > 2 * seconds_left;
    return !work->interrupted && seconds_left > 0 && !is_hopeless;
}

/* Puts the engine's plan at the point's SNR, and under this watch. */
static dm_status take_plan(dm_groundwork *work, dm_error *error)
{
    const dm_watch watch = {.goes_on = goes_on, .context = work};
    return dm_engine_plan(work->engine, work->counts->snr_db, watch, &work->plan, error);
}

static void begin_task(dm_groundwork *work, const char *task, double deadline)
{
    work->task = task;
    work->task_deadline = deadline;
}

static void sample_by(dm_groundwork *work, dm_forecast forecast)
{
    dm_point_counts *counts = work->counts;
    counts->method = work->method == DM_EITHER_METHOD ? DM_IMPORTANCE : work->method;
    counts->exponent = forecast.exponent;
    counts->caveats |= forecast.rounding_matters ? DM_ROUNDING : 0;
}

/* Goes on with a point whose plan ran out of time. Counting needs no plan. Trials can be drawn
 * evenly without bias, but may then miss the few pairs of words that hold the errors. */
static void do_without_plan(dm_groundwork *work)
{
    work->counts->caveats |= DM_PLAN_CUT_SHORT;
    if (work->method == DM_EITHER_METHOD)
        return;
    begin_task(work, PLANNING, dm_now() + LEAST_SECONDS / 3);
    sample_by(work, dm_forecast_of(work->plan));
}

static void choose_method(dm_groundwork *work)
{
    const bool may_count = work->method == DM_EITHER_METHOD;
    if (may_count && dm_counting_beats_planning(work->plan, work->precision))
        return;
    dm_forecast forecast = {.is_whole = false};
    if (dm_plan_make(work->plan))
        forecast = dm_forecast_of(work->plan);
    if (work->interrupted)
        return;
    if (!forecast.is_whole)
        do_without_plan(work);
    else if (!may_count || !forecast.counting_is_sooner)
        sample_by(work, forecast);
}

static bool lacks_bound(const dm_groundwork *work)
{
    const dm_point_counts *counts = work->counts;
    if (dm_plan_check(dm_engine_chain(work->engine)->link, DM_BOUNDED, NULL) != DM_OK)
        return false;
    if (counts->caveats & DM_BOUND_UNFINISHED)
        return counts->union_bound == 0 || work->deadline > dm_now();
    return work->wants_bound && counts->union_bound == 0;
}

static dm_status work_on_bound(dm_groundwork *work, double deadline, dm_error *error)
{
    dm_point_counts *counts = work->counts;
    const dm_union_bound *bound = &work->bound;
    DM_TRY(take_plan(work, error));
    counts->caveats |= DM_BOUND_UNFINISHED;
    begin_task(work, PLANNING, deadline);
    if (dm_union_bound_is_drawn(work->plan) && !dm_plan_make(work->plan))
        return DM_OK;
    begin_task(work, BOUNDING, deadline);
    DM_TRY(dm_union_bound_work(&work->bound, work->plan, error));
    if (bound->value == 0)
        return DM_OK;
    counts->union_bound = bound->value;
    counts->caveats &= ~(unsigned)(DM_BOUND_UNFINISHED | DM_BOUND_ROUGH);
    counts->caveats |= bound->finished ? 0 : DM_BOUND_UNFINISHED;
    counts->caveats |= bound->is_rough ? DM_BOUND_ROUGH : 0;
    return DM_OK;
}

dm_status dm_groundwork_begin(dm_groundwork *work, dm_error *error)
{
    dm_point_counts *counts = work->counts;
    if (!counts->blocks && !dm_may_sample(work->method))
        counts->method = work->method;
    const bool is_new = !counts->blocks && dm_may_sample(work->method);
    const bool samples_on = counts->blocks && dm_is_sampled(counts->method) && !counts->stop;
    if (is_new || samples_on) {
        DM_TRY(take_plan(work, error));
        begin_task(work, PLANNING, fmax(work->deadline, dm_now() + LEAST_SECONDS));
    }
    if (is_new)
        choose_method(work);
    if (samples_on)
        work->lacks_plan = !dm_plan_make(work->plan);
    if (work->interrupted || !lacks_bound(work))
        return DM_OK;
    const double half_way = (dm_now() + work->deadline) / 2;
    return work_on_bound(work, fmax(half_way, dm_now() + LEAST_SECONDS), error);
}

dm_status dm_groundwork_finish(dm_groundwork *work, dm_error *error)
{
    if (work->deadline <= dm_now() || !lacks_bound(work))
        return DM_OK;
    return work_on_bound(work, work->deadline, error);
}

void dm_groundwork_close(dm_groundwork *work)
{
    if (work->plan)
        work->plan->watch = (dm_watch){0};
    dm_union_bound_close(&work->bound);
}
