/* What the commands share: their settings, the terminal, signals and output files.
 *
 * This header includes only the public API. `ber`, `design` and `merge` use nothing else of the
 * library, so whatever they can do, a C or Python program can do in the same way. */
#ifndef DM_TOOLS_CLI_CLI_H
#define DM_TOOLS_CLI_CLI_H

#include "diffmimo/diffmimo.h"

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

enum { CLI_MAX_OPTIONS = 128, CLI_MAX_POINTS = 4096 };

/* A command line, as cli_parse has read it. */
typedef struct {
    cli_command_id command;
    bool help;
    bool given[CLI_MAX_OPTIONS]; /* for each row of cli_options; read it through cli_given */
    /* The arguments that are not options. For `bench` and `score`, Google Benchmark's flags. */
    char **operands;
    int operand_count;

    dm_link_options link;
    dm_ber_options run;
    double snr_db[CLI_MAX_POINTS];
    const char *csv_path, *filter, *require;
    int code_size;
    bool quick, serve, labels;
    bool all_devices;       /* --device all */
    char device_of_rank[8]; /* what run.devices points to, once a rank has been given its GPU */
    double sustain_seconds;
    const char *label;
    const char *markdown_path, *junit_path, *out_path;
    struct dm_warnings *warnings; /* about the command line itself; they are printed later */
    int gpu_ranks;                /* how many ranks of the job run on a GPU */
    dm_error idle_note;           /* a warning that is printed only if the run is on the CPU */

    /* The options of `compare` and `report` are parsed into this union, only to be checked. The
     * Python package then reads them again. */
    union {
        const char *text;
        double real;
        int whole;
        bool flag;
    } passed_on;
} cli_settings;

/* Whether the command line had the option of this name, such as "--seed". */
bool cli_given(const cli_settings *settings, const char *name);

/* Whether the command is `bench` or `score`, which are one program on Google Benchmark. */
static inline bool cli_times_rows(cli_command_id command)
{
    return command == CMD_BENCH || command == CMD_SCORE;
}

/* Whether `design code` is given its code, and so searches for none. */
static inline bool cli_names_a_code(const cli_settings *settings)
{
    const dm_link_options *link = &settings->link;
    return link->codebook || link->code || link->scheme || link->rate;
}

/* ---- The commands. Each returns its exit status. ---- */

/* `command` is the whole command line, as result files record it. */
int cli_ber(cli_settings *settings, const char *command);
int cli_design_code(const cli_settings *settings, const char *command);
/* The part of `design code` that --labels and --out ask for, once it has its code. */
dm_status cli_label_and_write(const cli_settings *settings, const dm_code *code, int rx,
                              const char *command, dm_error *error);
int cli_design_order(cli_settings *settings, const char *command);
int cli_merge(const cli_settings *settings);
int cli_info(const cli_settings *settings);
int cli_check(const cli_settings *settings);
/* Replaces this process by `bench`, with the program's own `argv`. Returns only if that fails. */
int cli_exec_bench(char **argv);
/* Runs `compare` or `report` in Python, with the program's own `argv`, and waits for it. */
int cli_run_python(const cli_settings *settings, char **argv);

/* ---- Errors and warnings ---- */

/* Returns from the caller unless `call` gives DM_OK. */
#define CLI_TRY(call)                                                                              \
    do {                                                                                           \
        const dm_status tried = (call);                                                            \
        if (tried != DM_OK)                                                                        \
            return tried;                                                                          \
    } while (0)

/* Prints the error's message, and returns the exit status that `status` calls for. */
int cli_fail(dm_status status, const dm_error *error);
/* Prints one warning on standard error. */
void cli_warn(const char *message);
/* Clears the status line and prints one warning. It serves as the library's `warn` function. */
void cli_print_warning(const char *message, void *unused);
/* Prints the warnings that the command line itself has given rise to. */
void cli_print_parser_warnings(const cli_settings *settings);
void cli_print_link_warnings(const dm_link *link);

/* ---- The terminal ---- */

/* Prints a line on standard error that the next status line replaces. It prints nothing unless
 * standard error is a terminal. */
void cli_status_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
void cli_clear_status_line(void);
/* A point's errors, whether those are of bits, of words or of an outer code's blocks. */
typedef struct {
    const char *rate_name; /* "BER", "WER" or "BLER" */
    const char *unit;      /* "bit", "word" or "block" */
    uint64_t sent, wrong;
    double rate, low, high;
} cli_errors;
cli_errors cli_errors_of(const dm_point *point);
/* Prints the heading of a table of points like `first`. */
void cli_print_points_header(FILE *to, const dm_point *first, bool with_union_bound);
/* Prints a row of the BER table to `to`, and any warning of the point to standard error. */
void cli_print_point(FILE *to, const dm_point *point);
/* The point at `index`; all zeros unless that is below dm_results_count. */
dm_point cli_point_at(const dm_results *results, size_t index);

/* ---- Signals ---- */

/* After this call, SIGINT, SIGTERM, SIGHUP and SIGPIPE only ask for a stop. A second signal ends
 * the process. */
void cli_catch_signals(void);
/* Whether a signal has asked for a stop. */
bool cli_interrupted(void);
/* Ends the process by the signal that was caught, if there was one, so that a calling shell stops
 * too. */
void cli_pass_on_signal(void);

/* ---- Output files ---- */

/* Where a command's table goes: standard output, or standard error if a file is written to "-". */
FILE *cli_table_stream(const cli_settings *settings);
/* Whether the run has a --json that is a regular file, and so a checkpoint. */
bool cli_has_checkpoint(const cli_settings *settings);
/* The file that `bench` or `score` was given for Google Benchmark's own output, or NULL. */
const char *cli_benchmark_out(const cli_settings *settings);
/* Refuses output files that cannot be written, or that would replace something of value. */
dm_status cli_check_outputs(const cli_settings *settings, dm_error *error);

/* ---- Back ends ---- */

/* Whether the value `given` of an option, which is NULL if the option is absent, is `name`. */
bool cli_is_named(const char *given, const char *name);
/* Replaces --backend auto in the settings by the back end and the device that it stands for, and
 * warns of any GPU that it passes over. */
dm_status cli_resolve_auto(cli_settings *settings, dm_error *error);

#endif
