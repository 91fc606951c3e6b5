/* diffmimo design order: prints a DSFM link's subcarrier order, in a form that --order reads. */
#include "tools/cli/cli.h"

static const double DEFAULT_SNR_DB = 15;

static void print_figures(FILE *to, const cli_settings *s, const dm_link *link,
                          const dm_order_info *o, const double *average_snr_db)
{
    fprintf(to, "# mismatch          %.6g\n# least mismatch    %.6g\n# lane correlation  %.4f\n",
            o->mismatch, o->min_mismatch, o->lane_correlation);
    fprintf(to, "# channel           %s\n", dm_link_summary(link));
    for (size_t i = 0; i < s->run.snr_count; i++)
        fprintf(to, "# average SNR       %.2f dB at %g dB\n", average_snr_db[i], s->snr_db[i]);
    fprintf(to, "# rate              %.4g; %.4g after pruning to %zu of %zu steps\n", o->rate,
            o->pruned_rate, o->smooth_steps, o->groups - 1);
}

static void print_groups(FILE *to, const dm_order_info *o)
{
    fputs("group", to);
    for (size_t k = 0; k < o->lanes; k++)
        fprintf(to, " %5s%zu", "lane", k);
    fputs("   mismatch\n", to);
    for (size_t g = 0; g < o->groups; g++) {
        fprintf(to, "%5zu", g);
        for (size_t k = 0; k < o->lanes; k++)
            fprintf(to, " %6d", o->subcarriers[g * o->lanes + k]);
        fprintf(to, " %10.6f\n", o->step_mismatch[g]);
    }
    fflush(to);
}

static dm_status design_order(cli_settings *s, const char *command, dm_link **link, dm_error *error)
{
    dm_order_info order = {.size = sizeof order};
    double average_snr_db[CLI_MAX_POINTS] = {0};
    if (!s->link.scheme)
        s->link.scheme = "dsfm";
    if (!s->run.snr_count)
        s->snr_db[s->run.snr_count++] = DEFAULT_SNR_DB;
    CLI_TRY(cli_check_outputs(s, error));
    CLI_TRY(dm_link_create(&s->link, link, error));
    CLI_TRY(dm_link_order(*link, &order, error));
    for (size_t i = 0; i < s->run.snr_count; i++)
        CLI_TRY(dm_link_order_average_snr(*link, s->snr_db[i], &average_snr_db[i], error));
    cli_print_parser_warnings(s);
    cli_print_link_warnings(*link);
    FILE *to = cli_table_stream(s);
    print_figures(to, s, *link, &order, average_snr_db);
    print_groups(to, &order);
    if (!s->run.json_path)
        return DM_OK;
    return dm_link_order_write_json(*link, s->snr_db, s->run.snr_count, command, s->run.json_path,
                                    error);
}

int cli_design_order(cli_settings *settings, const char *command)
{
    dm_link *link = NULL;
    dm_error error;
    const dm_status status = design_order(settings, command, &link, &error);
    dm_link_free(link);
    return status == DM_OK ? EXIT_DONE : cli_fail(status, &error);
}
