#include "core/output.h"
#include "core/team.h"
#include "tools/cli/cli.h"
#include "tools/cli/ranks.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const dm_link *link;
    FILE *to;
    int ranks;
    bool begun;
} display;

static void print_heading(const display *d, const dm_progress *p)
{
    const dm_link *link = d->link;
    fprintf(d->to, "%s %zux%zu, ", dm_scheme_names[link->scheme], link->tx, link->rx);
    if (link->ofdm)
        fprintf(d->to, "%zu subcarriers, %s", link->ofdm->subcarriers, link->ofdm->profile_name);
    else
        fprintf(d->to, "%s channel", dm_channel_names[link->channel]);
    fprintf(d->to, ", %.4g bits per channel use, %" PRIu64 " per frame; %s, %d thread%s",
            link->rate, link->bits_per_frame, p->backend, p->threads, p->threads > 1 ? "s" : "");
    fprintf(d->to, d->ranks > 1 ? " in each of %d ranks\n" : "\n", d->ranks);
    cli_print_points_header(d->to);
    fflush(d->to);
}

static bool show(const dm_progress *p, void *user)
{
    display *d = user;
    if (!d->begun)
        print_heading(d, p);
    d->begun = true;
    if (p->finished) {
        cli_clear_status_line();
        cli_print_point(d->to, p->point);
        return !cli_interrupted();
    }
    char left[32] = "?";
    const uint64_t seconds = isinf(p->seconds_left) ? 0 : (uint64_t)ceil(p->seconds_left);
    if (!isinf(p->seconds_left))
        dm_format(left, sizeof left, "%" PRIu64 ":%02" PRIu64 ":%02" PRIu64, seconds / 3600,
                  seconds / 60 % 60, seconds % 60);
    cli_status_line("[%zu/%zu] %.2f dB: BER %.2e, %" PRIu64 " frame errors, %.1f Mbit/s, %s left",
                    p->index + 1, p->count, p->point->snr_db, p->point->ber, p->point->frame_errors,
                    p->bits_per_second / 1e6, left);
    return !cli_interrupted();
}

static void apply_defaults(cli_settings *s)
{
    dm_ber_options *run = &s->run;
    if (!run->snr_count)
        for (; run->snr_count <= 10; run->snr_count++)
            s->snr_db[run->snr_count] = 2 * (double)run->snr_count;
    if (run->shard_count)
        return;
    if (!cli_given(s, "--min-frame-errors"))
        run->min_frame_errors = 200;
    if (!run->max_bits && run->max_seconds == 0 && run->min_ber == 0)
        run->max_bits = 100000000;
}

static void print_stages(FILE *to, const dm_results *results)
{
    double share;
    const char *stage;
    for (size_t i = 0; (stage = dm_results_stage(results, i, &share)); i++)
        fprintf(to, "%s%-18s %5.1f%%\n", i ? "" : "\nstage               share\n", stage,
                100 * share);
}

static dm_status lead(cli_settings *s, const dm_team *team, const dm_link *link, dm_error *error)
{
    display d = {link, cli_table_stream(s), team ? team->size : 1, false};
    const bool checkpointed = s->run.json_path && !dm_is_stream(s->run.json_path);
    dm_results *results;
    DM_TRY(cli_check_outputs(s, error));
    for (size_t i = 0; dm_link_warning(link, i); i++)
        fprintf(stderr, "diffmimo: warning: %s\n", dm_link_warning(link, i));
    s->run.progress = show;
    s->run.user = &d;
    dm_status status = dm_ber_lead(team, link, &s->run, &results, error);
    cli_clear_status_line();
    for (size_t i = 0; status == DM_INTERRUPTED && i < results->count; i++) {
        const dm_point point = dm_results_summary(results, &results->points[i]);
        if (point.frames && !results->points[i].stop)
            cli_print_point(d.to, &point);
    }
    if (status == DM_INTERRUPTED && checkpointed)
        dm_explain(error, "interrupted; the same command with --resume goes on from %s",
                   s->run.json_path);
    if (results && s->run.time_stages)
        print_stages(d.to, results);
    /* Beside a checkpoint, an interrupted run need not replace an older table with half of one. */
    if (s->csv_path && (status == DM_OK || (status == DM_INTERRUPTED && !checkpointed))) {
        const dm_status written = dm_results_write_csv(results, s->csv_path, error);
        status = written == DM_OK ? status : written;
    }
    dm_results_free(results);
    return status;
}

int cli_ber(cli_settings *s, const char *command)
{
    dm_team team = {.size = 1};
    dm_link *link = NULL;
    dm_error error = {""};
    apply_defaults(s);
    s->run.command = command;
    dm_status status = cli_join_ranks(s, &team, &error);
    if (status != DM_OK)
        return cli_fail(status, &error);
    status = dm_link_create(&s->link, &link, &error);
    cli_catch_signals();
    if (team.rank > 0)
        dm_team_serve(&team, link, &s->run, error.message);
    else if (status == DM_OK)
        status = lead(s, team.size > 1 ? &team : NULL, link, &error);
    const int exit_status =
        status != DM_OK && team.rank == 0 ? cli_fail(status, &error) : EXIT_DONE;
    if (team.size > 1 && team.rank == 0)
        dm_team_dismiss(&team);
    if (team.finish)
        team.finish();
    dm_link_free(link);
    return exit_status;
}
