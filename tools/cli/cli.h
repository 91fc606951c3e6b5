/* The command line. One table of options serves the parser, --help, the man page and completion. */
#ifndef DM_CLI_H
#define DM_CLI_H

#include "core/results.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

typedef enum {
    CMD_INFO,
    CMD_CHECK,
    CMD_BENCH,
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

enum { CLI_MAX_OPTIONS = 64 };

typedef struct {
    cli_command_id command;
    bool help;
    bool given[CLI_MAX_OPTIONS];
    /* Those arguments that are not options, and for `bench` Google Benchmark's own flags. */
    char **operands;
    int operand_count;

    dm_link_options link;
    dm_ber_options run;
    double snr_db[DM_MAX_POINTS];
    const char *csv_path, *filter, *require;
    int code_size;
    bool quick, serve;

    /* Where options go that are only checked here, and then read by the Python package. */
    union {
        const char *text;
        double real;
        int whole;
        bool flag;
    } passed_on;
} cli_settings;

typedef enum {
    OPT_FLAG,
    OPT_TEXT,
    OPT_FILE,
    OPT_INT,
    OPT_COUNT,
    OPT_REAL,
    OPT_LIST,
    OPT_SHARD
} cli_kind;

typedef struct {
    const char *name, *value; /* the value's name in help; NULL for a flag */
    unsigned commands;        /* a bit for each */
    cli_kind kind;
    size_t offset; /* in cli_settings */
    const char *help;
    double least, most;
    const dm_unit *units;
    const char *choices; /* between spaces; only these are taken for OPT_TEXT */
} cli_option;

/* Ends with a NULL name. */
extern const cli_option cli_options[];

static inline bool cli_takes(const cli_option *option, cli_command_id command)
{
    return option->commands >> command & 1;
}

/* `argv` begins with the command. Its operands are moved to the front, after the command. */
dm_status cli_parse(int argc, char **argv, cli_settings *settings, dm_error *error);
bool cli_given(const cli_settings *settings, const char *name);
dm_status cli_read_value(const cli_option *option, const char *text, cli_settings *settings,
                         dm_error *error);

void cli_print_overview(FILE *to);
void cli_print_help(cli_command_id id);
void cli_print_man_page(void);
void cli_print_completion(void);

/* Prints the message, and gives the exit status for it. */
int cli_fail(dm_status status, const dm_error *error);

/* From here on SIGINT, SIGTERM and SIGHUP only ask for a stop. */
void cli_catch_signals(void);
bool cli_interrupted(void);
/* Dies of the signal that was caught, if any, so that a calling shell stops too. */
void cli_pass_on_signal(void);

/* Where a command's table goes: standard output, unless a file is written there. */
FILE *cli_table_stream(const cli_settings *settings);
/* Refuses output files that cannot be written, or that are one and the same. */
dm_status cli_check_outputs(const cli_settings *settings, dm_error *error);
/* One line on standard error that the next one replaces; nothing unless that is a terminal. */
void cli_status_line(const char *format, ...) DM_PRINTF(1);
void cli_clear_status_line(void);
void cli_print_points_header(FILE *to);
void cli_print_point(FILE *to, const dm_point *point);

/* Opens a back end for `check` or `bench`. The device stays closed if the back end is not selected
 * or cannot run; the exit status says whether that ends the command. */
int cli_open_backend(const cli_settings *settings, const char *name, dm_device *device);

/* `command` is the whole command line, as results record it. */
int cli_info(const cli_settings *settings);
int cli_check(const cli_settings *settings);
int cli_ber(cli_settings *settings, const char *command);
int cli_design_code(const cli_settings *settings, const char *command);
int cli_design_order(cli_settings *settings, const char *command);
int cli_merge(const cli_settings *settings);
/* These replace the process. `argv` is the program's own. */
int cli_exec_bench(char **argv);
int cli_exec_python(char **argv);

/* Quoted for a POSIX shell; the caller frees it. NULL when out of memory. */
char *cli_join_command(int argc, char **argv);

#endif
