/* diffmimo merge: adds up the shards of a BER run. */
#include "tools/cli/cli.h"

static dm_status merge(const cli_settings *s, dm_results **results, dm_error *error)
{
    const char *const *shards = (const char *const *)s->operands;
    CLI_TRY(cli_check_outputs(s, error));
    CLI_TRY(dm_results_merge(shards, (size_t)s->operand_count, results, error));
    const size_t count = dm_results_count(*results);
    FILE *to = cli_table_stream(s);
    const dm_point first = cli_point_at(*results, 0);
    cli_print_points_header(to, &first, first.union_bound > 0);
    for (size_t i = 0; i < count; i++) {
        const dm_point point = cli_point_at(*results, i);
        cli_print_point(to, &point);
    }
    if (s->run.json_path)
        CLI_TRY(dm_results_save(*results, s->run.json_path, "json", s->run.overwrite, error));
    return s->csv_path ? dm_results_write_csv(*results, s->csv_path, error) : DM_OK;
}

int cli_merge(const cli_settings *settings)
{
    dm_results *results = NULL;
    dm_error error;
    const dm_status status = merge(settings, &results, &error);
    dm_results_free(results);
    return status == DM_OK ? EXIT_DONE : cli_fail(status, &error);
}
