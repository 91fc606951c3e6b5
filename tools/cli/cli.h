/* The command line. One table of options serves the parser, --help, the man page and completion. */
#ifndef DM_TOOLS_CLI_CLI_H
#define DM_TOOLS_CLI_CLI_H

#include "core/backend/module.h"
#include "core/backend/registry.h"
#include "core/base/option.h"
#include "core/sim/sweep.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

typedef enum {
    CMD_INFO,
    CMD_CHECK,
    CMD_BENCH,
    CMD_SCORE,
    CMD_BER,
    CMD_DESIGN_CODE,
    CMD_DESIGN_ORDER,
    CMD_MERGE,
    CMD_COMPARE,
    CMD_REPORT,
    COMMANDS
} cli_command_id;

typedef struct {
    const char *name, *operands; /* NULL if it takes none */
    const char *summary, *example;
} cli_command;

extern const cli_command cli_commands[COMMANDS];

enum { CLI_MAX_OPTIONS = 128 };

typedef struct {
    cli_command_id command;
    bool help;
    bool given[CLI_MAX_OPTIONS];
    /* Those arguments that are not options, and where rows are timed Google Benchmark's flags. */
    char **operands;
    int operand_count;

    dm_link_options link;
    dm_ber_options run;
    double snr_db[DM_MAX_POINTS];
    const char *csv_path, *filter, *require;
    int code_size;
    bool quick, serve;
    bool all_devices; /* --device all */
    double sustain_seconds;
    const char *label;
    const char *markdown_path, *junit_path, *page_path;
    dm_warnings warnings; /* of the command line itself */
    int gpu_ranks;        /* how many ranks of the job run on a GPU */
    dm_error idle_note;   /* a warning for a run that turns out to be on the CPU */

    /* Where options go that are only checked here, and then read by the Python package. */
    union {
        const char *text;
        double real;
        int whole;
        bool flag;
    } passed_on;
} cli_settings;

typedef struct cli_option {
    dm_option is;      /* whose offsets are into cli_settings */
    unsigned commands; /* that take it, a bit for each */
    /* For a value that is of none of the usual kinds. */
    dm_status (*parse)(const struct cli_option *option, const char *text, cli_settings *settings,
                       dm_error *error);
} cli_option;

/* The link's options and then the program's own. The list ends with a NULL name. */
const cli_option *cli_options(void);

static inline bool cli_takes(const cli_option *option, cli_command_id command)
{
    return option->commands >> command & 1;
}

/* `bench` and `score` are one program, which runs under Google Benchmark. */
static inline bool cli_times_rows(cli_command_id command)
{
    return command == CMD_BENCH || command == CMD_SCORE;
}

/* `argv` begins with the command. Its operands are moved to the front, after the command. */
dm_status cli_parse(int argc, char **argv, cli_settings *settings, dm_error *error);
bool cli_given(const cli_settings *settings, const char *name);
dm_status cli_parse_snr_list(const cli_option *option, const char *text, cli_settings *settings,
                             dm_error *error);
dm_status cli_parse_shard(const cli_option *option, const char *text, cli_settings *settings,
                          dm_error *error);
dm_status cli_parse_device(const cli_option *option, const char *text, cli_settings *settings,
                           dm_error *error);

void cli_print_overview(FILE *to);
void cli_print_help(cli_command_id id);
void cli_print_man_page(void);
void cli_print_completion(void);

/* Prints the message, and gives the exit status for it. */
int cli_fail(dm_status status, const dm_error *error);

void cli_print_warnings(const dm_warnings *warnings);

/* From here on SIGINT, SIGTERM and SIGHUP only ask for a stop; a second one ends the process. */
void cli_catch_signals(void);
bool cli_interrupted(void);
/* Dies of the signal that was caught, if any, so that a calling shell stops too. */
void cli_pass_on_signal(void);

/* Where a command's table goes: standard output, unless a file is written there. */
FILE *cli_table_stream(const cli_settings *settings);
/* The file that `bench` or `score` was given for Google Benchmark's own output, or NULL. */
const char *cli_benchmark_out(const cli_settings *settings);
/* Refuses output files that cannot be written, or that would replace something of value. */
dm_status cli_check_outputs(const cli_settings *settings, dm_error *error);
/* One line on standard error that the next one replaces; nothing unless that is a terminal. */
void cli_status_line(const char *format, ...) DM_PRINTF(1);
void cli_clear_status_line(void);
void cli_print_points_header(FILE *to, bool with_union_bound);
/* Its warning goes to standard error. */
void cli_print_point(FILE *to, const dm_point *point);

/* Whether an option that was given as `given`, or left NULL, names this back end. */
bool cli_is_named(const char *given, const char *name);
/* Replaces auto by the back end and the device that it stands for, and warns of a GPU that it
 * passes over. `any_gpu` is for when no device has been chosen. */
dm_status cli_resolve_auto(cli_settings *settings, bool any_gpu, dm_error *error);
/* Opens a back end for `check`, `bench` or `score`. The device stays closed if the back end is not
 * selected or cannot run; the exit status says whether that ends the command. */
int cli_open_backend(const cli_settings *settings, const char *name, dm_device *device);

/* `command` is the whole command line, as results record it. */
int cli_info(const cli_settings *settings);
int cli_check(const cli_settings *settings);
int cli_ber(cli_settings *settings, const char *command);
int cli_design_code(const cli_settings *settings, const char *command);
int cli_design_order(cli_settings *settings, const char *command);
int cli_merge(const cli_settings *settings);
/* `argv` is the program's own. The first replaces the process. */
int cli_exec_bench(char **argv);
int cli_run_python(const cli_settings *settings, char **argv);

/* Quoted for a POSIX shell; the caller frees it. NULL when out of memory. */
char *cli_join_command(int argc, char **argv);

#endif
