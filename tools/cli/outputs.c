/* The files that a command writes: none may be an input, another output, or someone's work. */
#include "core/io/output.h"
#include "core/link/options.h"
#include "core/results/protect.h"
#include "tools/cli/cli.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *option, *path;
    dm_content content;
} output;

enum { MAX_OUTPUTS = 6 };

const char *cli_benchmark_out(const cli_settings *s)
{
    static const char flag[] = "--benchmark_out=";
    if (!cli_times_rows(s->command))
        return NULL;
    const char *path = getenv("BENCHMARK_OUT");
    for (int i = 0; i < s->operand_count; i++)
        if (strncmp(s->operands[i], flag, strlen(flag)) == 0)
            path = s->operands[i] + strlen(flag);
    return path && *path ? path : NULL;
}

static size_t list_outputs(const cli_settings *s, output outputs[MAX_OUTPUTS])
{
    static const dm_content json_content[COMMANDS] = {[CMD_BENCH] = DM_HOLDS_BENCHMARKS,
                                                      [CMD_SCORE] = DM_HOLDS_BENCHMARKS,
                                                      [CMD_BER] = DM_HOLDS_BER,
                                                      [CMD_DESIGN_CODE] = DM_HOLDS_CODE,
                                                      [CMD_MERGE] = DM_HOLDS_BER};
    const char *out = s->command == CMD_REPORT && !s->out_path ? "report.html" : s->out_path;
    const bool only_measures = s->command == CMD_DESIGN_CODE && (cli_names_a_code(s) || s->labels);
    const output all[MAX_OUTPUTS] = {
        {.option = "--json",
         .path = s->run.json_path,
         .content = only_measures ? DM_HOLDS_NO_WORK : json_content[s->command]},
        {.option = "--csv", .path = s->csv_path},
        {.option = "--markdown", .path = s->markdown_path},
        {.option = "--junit", .path = s->junit_path},
        {.option = "--out", .path = out},
        {.option = "--benchmark_out", .path = cli_benchmark_out(s), .content = DM_HOLDS_BENCHMARKS},
    };
    size_t count = 0;
    for (size_t i = 0; i < MAX_OUTPUTS; i++)
        if (all[i].path)
            outputs[count++] = all[i];
    return count;
}

FILE *cli_table_stream(const cli_settings *s)
{
    output outputs[MAX_OUTPUTS];
    const size_t count = list_outputs(s, outputs);
    for (size_t i = 0; i < count; i++)
        if (dm_same_output(outputs[i].path, "-"))
            return stderr;
    return stdout;
}

bool cli_has_checkpoint(const cli_settings *s)
{
    return s->run.json_path && !dm_is_stream(s->run.json_path);
}

static dm_status check_differs(const output *out, const char *input, dm_error *error)
{
    if (input && access(input, F_OK) == 0 && dm_same_output(input, out->path))
        return DM_REFUSE(error, "%s: %.300s is also an input, which would be lost", out->option,
                         input);
    return DM_OK;
}

static dm_status check_is_no_input(const cli_settings *s, const output *out, dm_error *error)
{
    for (const dm_option *option = dm_link_schema; option->name; option++)
        if (option->kind == DM_OPTION_FILE)
            DM_TRY(
                check_differs(out, *(const char *const *)dm_option_field(option, &s->link), error));
    for (int i = 0; i < s->operand_count; i++)
        DM_TRY(check_differs(out, s->operands[i], error));
    return DM_OK;
}

/* A run that has not saved yet has no file, and is recognised only by its lock. */
static dm_status check_holds_no_work(const cli_settings *s, const output *out, dm_error *error)
{
    if (dm_is_stream(out->path))
        return DM_OK;
    dm_lock lock = {0};
    DM_TRY(dm_lock_output(&lock, out->path, error));
    dm_unlock_output(&lock);
    return s->run.overwrite ? DM_OK
                            : dm_check_replaceable(out->option, out->path, out->content, error);
}

dm_status cli_check_outputs(const cli_settings *s, dm_error *error)
{
    output outputs[MAX_OUTPUTS];
    const size_t count = list_outputs(s, outputs);
    for (const output *out = outputs; out < outputs + count; out++) {
        DM_TRY(dm_check_writable(out->option, out->path, error));
        DM_TRY(check_is_no_input(s, out, error));
        for (const output *other = outputs; other < out; other++)
            if (dm_same_output(other->path, out->path))
                return DM_REFUSE(error, "%s and %s name the same file", other->option, out->option);
    }
    /* `ber` may resume from its --json, so the run itself looks at that file, under its lock. */
    for (const output *out = outputs; out < outputs + count; out++)
        if (s->command != CMD_BER || out->content != DM_HOLDS_BER)
            DM_TRY(check_holds_no_work(s, out, error));
    return DM_OK;
}
