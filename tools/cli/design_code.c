/* diffmimo design code: searches for a cyclic code, or measures a code that it is given. */
#include "tools/cli/cli.h"

#include <inttypes.h>

static dm_status refuse(dm_error *error, const char *message)
{
    snprintf(error->message, sizeof error->message, "%s", message);
    return DM_INVALID;
}

static bool show_search(const dm_code_design *best, void *user)
{
    cli_status_line("%.0f s, %.3g%% searched, diversity product %.6f", best->seconds,
                    100 * best->covered, best->diversity_product);
    return !cli_interrupted();
}

static void print_design(FILE *to, const dm_design_options *options, const dm_code_design *best)
{
    fprintf(to, "code               %u", options->words);
    for (int k = 0; k < options->entries; k++)
        fprintf(to, "%c%u", k == 0 ? ':' : ',', best->u[k]);
    fprintf(to, "\ndiversity product  %.6f\n", best->diversity_product);
    if (best->proven)
        fprintf(to, "proven best, in %.2f s\n", best->seconds);
    else
        fprintf(to, "not proven: the best found in %.2f s, with %.3g%% of the search done\n",
                best->seconds, 100 * best->covered);
}

/* With --labels, the labels take the place of the code in the --json file. */
static const char *json_of_code(const cli_settings *s)
{
    return s->labels ? NULL : s->run.json_path;
}

static dm_status design_code(const cli_settings *s, const char *command, dm_code **code,
                             dm_error *error)
{
    if (!s->link.tx)
        return refuse(error, "design code needs --tx, the number of entries, from 1 to 16");
    const dm_design_options options = {.size = sizeof options,
                                       .entries = s->link.tx,
                                       .words =
                                           s->code_size ? (uint32_t)s->code_size : 1U << s->link.tx,
                                       .max_seconds = s->run.max_seconds,
                                       .backend = s->run.backend,
                                       .device = s->run.device,
                                       .threads = s->run.threads,
                                       .progress = show_search,
                                       .devices = s->run.devices,
                                       .warn = cli_print_warning};
    dm_code_design best = {.size = sizeof best};
    CLI_TRY(cli_check_outputs(s, error));
    cli_catch_signals();
    CLI_TRY(dm_design_code(&options, &best, error));
    cli_clear_status_line();

    print_design(cli_table_stream(s), &options, &best);
    if (json_of_code(s))
        CLI_TRY(dm_code_design_write_json(&options, &best, command, json_of_code(s), error));
    CLI_TRY(dm_code_cyclic(options.words, best.u, options.entries, code, error));
    return cli_label_and_write(s, *code, s->link.rx, command, error);
}

/* Six decimals would hide most of a small length. */
static void print_length(FILE *to, const char *name, double length)
{
    fprintf(to, length > 0 && length < 1e-3 ? "%-18s %.3e\n" : "%-18s %.6f\n", name, length);
}

static void print_geometry(FILE *to, const dm_code *code, const dm_code_geometry *g)
{
    const int order = dm_code_slots(code);
    fprintf(to, "words              %" PRIu64 ", each %dx%d\n", dm_code_words(code), order, order);
    fprintf(to, "rate               %.6g\n", g->rate);
    print_length(to, "diversity product", g->diversity_product);
    print_length(to, "least distance", g->least_distance);
    fprintf(to, "weakest pair       words %u and %u\n", g->weakest_pair[0], g->weakest_pair[1]);
    if (g->covered < 1)
        fprintf(to, "not proven: these are upper bounds, from %.3g%% of the pairs\n",
                100 * g->covered);
}

static bool show_measuring(double covered, void *user)
{
    cli_status_line("%.0f%% of the pairs of words compared", 100 * covered);
    return true; /* a signal ends the process, since nothing has been written */
}

static dm_status read_codebook(const char *path, dm_code **code, dm_error *error)
{
    dm_error why;
    const dm_status status = dm_code_read(path, code, &why);
    if (status != DM_OK)
        snprintf(error->message, sizeof error->message, "%s%.499s",
                 status == DM_INVALID ? "--codebook: " : "", why.message);
    return status;
}

static dm_status measure_code(const cli_settings *s, const dm_code *code, const char *command,
                              dm_error *error)
{
    dm_code_geometry g = {.size = sizeof g};
    const dm_measure_options options = {
        .size = sizeof options, .max_seconds = s->run.max_seconds, .progress = show_measuring};
    CLI_TRY(dm_code_measure_within(code, &options, &g, error));
    cli_clear_status_line();
    print_geometry(cli_table_stream(s), code, &g);
    if (!json_of_code(s))
        return DM_OK;
    return dm_code_geometry_write_json(code, &g, command, json_of_code(s), error);
}

static dm_status take_codebook(const cli_settings *s, const char *command, dm_code **code,
                               dm_error *error)
{
    if (s->link.tx || s->code_size)
        return refuse(error,
                      "--tx and --size do not apply with --codebook, which is measured as it is");
    if (s->link.code || s->link.rate ||
        (s->link.scheme && !cli_is_named(s->link.scheme, "unitary")))
        return refuse(error,
                      "--codebook is a code already, so --scheme, --code and --rate do not apply");
    CLI_TRY(cli_check_outputs(s, error));
    CLI_TRY(read_codebook(s->link.codebook, code, error));
    if (!s->labels)
        CLI_TRY(measure_code(s, *code, command, error));
    return cli_label_and_write(s, *code, s->link.rx, command, error);
}

/* Takes the code that `ber` would run for these options, with that link's receive antennas. */
static dm_status take_code_of_link(const cli_settings *s, const char *command, dm_link **link,
                                   dm_error *error)
{
    dm_link_options options = s->link;
    dm_channel_shape shape = {.size = sizeof shape};
    if (s->code_size)
        return refuse(
            error,
            "--size is for the search, so it does not apply with --scheme, --code or --rate");
    if (!options.scheme && options.code)
        options.scheme = "cyclic";
    CLI_TRY(cli_check_outputs(s, error));
    CLI_TRY(dm_link_create(&options, link, error));
    CLI_TRY(dm_link_channel_shape(*link, &shape, error));
    const dm_code *code = dm_link_code(*link);
    if (!code)
        return refuse(error, "--code: an Alamouti code without bits has no numbers for its words");
    if (!s->labels)
        CLI_TRY(measure_code(s, code, command, error));
    return cli_label_and_write(s, code, (int)shape.rx, command, error);
}

static dm_status check_label_options(const cli_settings *s, dm_error *error)
{
    if (!s->labels && (s->run.snr_count || s->link.rx))
        return refuse(error, "--snr and --rx apply to design code only with --labels");
    if (s->run.snr_count > 1)
        return refuse(error, "--snr: labels are made for one SNR, and not for a list");
    return DM_OK;
}

static dm_status work(const cli_settings *s, const char *command, dm_code **code, dm_link **link,
                      dm_error *error)
{
    CLI_TRY(check_label_options(s, error));
    if (s->link.codebook)
        return take_codebook(s, command, code, error);
    if (cli_names_a_code(s))
        return take_code_of_link(s, command, link, error);
    return design_code(s, command, code, error);
}

int cli_design_code(const cli_settings *settings, const char *command)
{
    dm_error error;
    dm_code *code = NULL;
    dm_link *link = NULL;
    const dm_status status = work(settings, command, &code, &link, &error);
    dm_code_free(code);
    dm_link_free(link);
    return status == DM_OK ? EXIT_DONE : cli_fail(status, &error);
}
