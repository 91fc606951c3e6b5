/* diffmimo ber: runs a link's sweep, and shows each point as it ends. */
#include "tools/cli/cli.h"
#include "tools/cli/launch.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const dm_link *link;
    FILE *to;
    int ranks, gpu_ranks;
    const char *wanted_form;
    const char *idle_note;
    bool with_union_bound, begun;
} display;

static void print_heading(const display *d, const dm_progress *p)
{
    const dm_link *link = d->link;
    if (*d->idle_note && !dm_backend_is_gpu(p->backend))
        cli_warn(d->idle_note);
    if (cli_is_named(d->wanted_form, "fused") && strcmp(p->form, "fused") != 0)
        fprintf(stderr,
                "diffmimo: warning: %s has no fused kernel for this link, so it is staged\n",
                p->backend);
    fprintf(d->to, "%s, %.4g bits per channel use, %" PRIu64 " per %s; %s, ", dm_link_title(link),
            dm_link_rate(link), dm_link_bits_per_frame(link),
            p->point->has_blocks ? "trial" : "frame", p->backend);
    if (p->gpus > 1)
        fprintf(d->to, "%d GPUs", p->gpus);
    else
        fprintf(d->to, "%d thread%s", p->threads, p->threads > 1 ? "s" : "");
    /* A CPU's heading names the form only if one was asked for, so scripts can rely on it. */
    const bool names_form = dm_backend_is_gpu(p->backend) || d->wanted_form;
    if (names_form && strcmp(p->form, "fused") == 0)
        fputs(", fused", d->to);
    if (p->sampling_backend)
        fprintf(d->to, ", sampling on %s", p->sampling_backend);
    if (d->gpu_ranks > 0 && d->gpu_ranks < d->ranks)
        fprintf(d->to, " in rank 0; %d of %d ranks on a GPU", d->gpu_ranks, d->ranks);
    else if (d->ranks > 1)
        fprintf(d->to, " in each of %d ranks", d->ranks);
    /* A script may count on a heading of one line. */
    fprintf(d->to, "%s%s\n", isatty(fileno(d->to)) ? "\n" : "; ", dm_link_summary(link));
    cli_print_points_header(d->to, p->point, d->with_union_bound);
    fflush(d->to);
}

static void show_frames(const dm_progress *p)
{
    char left[48] = "?";
    if (!isinf(p->seconds_left)) {
        const uint64_t seconds = (uint64_t)ceil(p->seconds_left);
        snprintf(left, sizeof left, "%" PRIu64 ":%02" PRIu64 ":%02" PRIu64, seconds / 3600,
                 seconds / 60 % 60, seconds % 60);
    }
    const dm_point *point = p->point;
    const cli_errors errors = cli_errors_of(point);
    cli_status_line("[%zu/%zu] %.2f dB: %s %.2e, %" PRIu64 " %s, %.1f Mbit/s, %s left",
                    p->index + 1, p->count, point->snr_db, errors.rate_name, errors.rate,
                    point->trials + point->frame_errors, point->trials ? "trials" : "frame errors",
                    p->bits_per_second / 1e6, left);
}

static bool show(const dm_progress *p, void *user)
{
    display *d = user;
    if (!d->begun)
        print_heading(d, p);
    d->begun = true;
    if (p->suggests_fast_rng) {
        cli_clear_status_line();
        fputs("diffmimo: note: this run will take over a minute; a new run with --rng fast counts "
              "most "
              "links faster, on another random stream\n",
              stderr);
    }
    if (p->finished) {
        cli_clear_status_line();
        cli_print_point(d->to, p->point);
    } else if (p->task) {
        cli_status_line("[%zu/%zu] %.2f dB: %s, %.0f%%", p->index + 1, p->count, p->point->snr_db,
                        p->task, 100 * p->task_done);
    } else {
        show_frames(p);
    }
    return !cli_interrupted();
}

static dm_status apply_defaults(cli_settings *s, dm_error *error)
{
    dm_ber_options *run = &s->run;
    if (!run->snr_count)
        for (; run->snr_count <= 10; run->snr_count++)
            s->snr_db[run->snr_count] = 2 * (double)run->snr_count;
    return dm_ber_default_limits(run, cli_given(s, "--min-frame-errors"), error);
}

static bool is_capped_with_fewer(const dm_point *p, uint64_t frame_errors)
{
    const bool is_capped = strcmp(p->stop, "max_bits") == 0 || strcmp(p->stop, "max_seconds") == 0;
    const bool needs_errors = p->has_blocks || !p->has_information;
    return is_capped && needs_errors && strcmp(p->method, "count") == 0 &&
           p->frame_errors < frame_errors;
}

static void mention_few_errors(const dm_link *link, const dm_results *results)
{
    enum { FEW_FRAME_ERRORS = 20 };
    size_t points = 0;
    for (size_t i = 0; i < dm_results_count(results); i++) {
        const dm_point point = cli_point_at(results, i);
        points += is_capped_with_fewer(&point, FEW_FRAME_ERRORS);
    }
    if (!points)
        return;
    const char *advice = dm_link_can_be_sampled(link)
                             ? "--method importance, or auto, reaches any BER"
                             : "a higher cap would see more";
    fprintf(stderr,
            "diffmimo: note: %zu point%s ended at the cap with fewer than %d frames in error; %s\n",
            points, points > 1 ? "s" : "", FEW_FRAME_ERRORS, advice);
}

static void print_unfinished_points(FILE *to, const dm_results *results)
{
    for (size_t i = 0; i < dm_results_count(results); i++) {
        const dm_point point = cli_point_at(results, i);
        const bool has_begun = point.frames || point.trials;
        if (has_begun && strcmp(point.stop, "unfinished") == 0)
            cli_print_point(to, &point);
    }
}

static void print_stages(FILE *to, const dm_results *results)
{
    for (size_t i = 0; dm_results_stage(results, i, NULL); i++) {
        double share;
        const char *stage = dm_results_stage(results, i, &share);
        if (i == 0)
            fputs("\nstage               share\n", to);
        fprintf(to, "%-18s %5.1f%%\n", stage, 100 * share);
    }
}

/* The part of rank 0, or of a process that runs alone. */
static dm_status lead(cli_settings *s, const dm_link *link, dm_error *error)
{
    display d = {.link = link,
                 .to = cli_table_stream(s),
                 .ranks = s->run.ranks ? s->run.ranks->count : 1,
                 .gpu_ranks = s->gpu_ranks,
                 .wanted_form = s->run.form,
                 .with_union_bound = s->run.union_bound,
                 .idle_note = s->idle_note.message};
    const bool checkpointed = cli_has_checkpoint(s);
    dm_results *results;
    CLI_TRY(cli_check_outputs(s, error));
    cli_print_link_warnings(link);
    s->run.progress = show;
    s->run.user = &d;
    dm_status status = dm_ber_run(link, &s->run, &results, error);
    cli_clear_status_line();
    if (status == DM_INTERRUPTED)
        print_unfinished_points(d.to, results);
    if (status == DM_INTERRUPTED && checkpointed)
        snprintf(error->message, sizeof error->message,
                 "interrupted; the same command with --resume goes on from %s", s->run.json_path);
    if (status == DM_OK && s->run.shard_count <= 1)
        mention_few_errors(link, results);
    if (results && s->run.time_stages)
        print_stages(d.to, results);
    /* An interrupted run that has a checkpoint does not replace an older CSV table with a partial
     * one. */
    if (s->csv_path && (status == DM_OK || (status == DM_INTERRUPTED && !checkpointed))) {
        const dm_status written = dm_results_write_csv(results, s->csv_path, error);
        status = written == DM_OK ? status : written;
    }
    dm_results_free(results);
    return status;
}

/* A rank that could not make its link still serves, so that rank 0 can report why. */
static dm_status take_part(cli_settings *s, dm_link **link, dm_error *error)
{
    const dm_status made = dm_link_create(&s->link, link, error);
    cli_catch_signals();
    if (s->run.ranks && s->run.ranks->rank > 0) {
        const dm_error trouble = *error;
        return dm_ber_serve(*link, &s->run, trouble.message, error);
    }
    cli_print_parser_warnings(s); /* the warnings may explain a refusal */
    CLI_TRY(made);
    return lead(s, *link, error);
}

int cli_ber(cli_settings *s, const char *command)
{
    dm_mpi_job job = CLI_ALONE;
    dm_link *link = NULL;
    dm_error error = {""};
    s->run.command = command;
    s->run.warn = cli_print_warning;
    dm_status status = apply_defaults(s, &error);
    if (status == DM_OK)
        status = cli_join_ranks(s, &job, &error);
    if (status != DM_OK)
        return cli_fail(status, &error);
    s->run.ranks = job.ranks.count > 1 ? &job.ranks : NULL;
    status = take_part(s, &link, &error);
    s->run.ranks = NULL;
    const int exit_status = status == DM_OK ? EXIT_DONE : cli_fail(status, &error);
    cli_leave_ranks(&job, exit_status);
    dm_link_free(link);
    return exit_status;
}
