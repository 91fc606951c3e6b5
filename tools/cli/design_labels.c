/* diffmimo design code --labels and --out: finds a code's bit labels, and writes it as a codebook.
 */
#include "tools/cli/cli.h"

#include <math.h>

enum { MOST_SHOWN = 64 }; /* the labels of a larger code are only in the files */

static bool show_labelling(double done, void *user)
{
    cli_status_line("%.0f%% of the search for labels done", 100 * done);
    return !cli_interrupted();
}

static void print_labels(FILE *to, const dm_code *code, const uint32_t *words,
                         const dm_label_design *design)
{
    fprintf(to, "labels for         %g dB, %d receive antenna%s\n", design->snr_db, design->rx,
            design->rx > 1 ? "s" : "");
    if (!isnan(design->bound_before))
        fprintf(to, "union bound        %.3e, from %.3e with the code's own labels\n",
                design->bound_after, design->bound_before);
    if (dm_code_words(code) <= MOST_SHOWN) {
        fputs("words by label     ", to);
        for (uint64_t label = 0; label < dm_code_words(code); label++)
            fprintf(to, "%s%u", label ? "," : "", words[label]);
        fputc('\n', to);
    }
    if (!design->is_finished)
        fputs("not finished: these are the best labels that were found in time\n", to);
}

static dm_status write_in_order(const dm_code *code, const uint32_t *words, const char *path,
                                dm_error *error)
{
    dm_code *reordered;
    CLI_TRY(dm_code_reorder(code, words, &reordered, error));
    const dm_status status = dm_code_write(reordered, path, error);
    dm_code_free(reordered);
    return status;
}

dm_status cli_label_and_write(const cli_settings *s, const dm_code *code, int rx,
                              const char *command, dm_error *error)
{
    if (!s->labels)
        return s->out_path ? dm_code_write(code, s->out_path, error) : DM_OK;
    const dm_label_options options = {.size = sizeof options,
                                      .snr_db = s->run.snr_count ? s->snr_db[0] : 0,
                                      .has_snr = s->run.snr_count > 0,
                                      .rx = rx,
                                      .max_seconds = s->run.max_seconds,
                                      .progress = show_labelling};
    dm_label_design design = {.size = sizeof design};
    uint32_t words[DM_MOST_LABELS];
    cli_catch_signals();
    CLI_TRY(dm_design_labels(code, &options, words, &design, error));
    cli_clear_status_line();
    print_labels(cli_table_stream(s), code, words, &design);
    if (s->out_path)
        CLI_TRY(write_in_order(code, words, s->out_path, error));
    if (!s->run.json_path)
        return DM_OK;
    return dm_label_design_write_json(code, words, &design, command, s->run.json_path, error);
}
