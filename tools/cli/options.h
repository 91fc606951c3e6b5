/* The table of commands and options. The parser, --help, the man page and completion all read it.
 */
#ifndef DM_TOOLS_CLI_OPTIONS_H
#define DM_TOOLS_CLI_OPTIONS_H

#include "core/base/option.h"
#include "tools/cli/cli.h"

typedef struct {
    const char *name;
    const char *operands; /* as the usage line shows them; NULL if the command takes none */
    const char *summary, *example;
} cli_command;

extern const cli_command cli_commands[COMMANDS];

typedef struct cli_option {
    dm_option is;      /* the option itself, with offsets into cli_settings */
    unsigned commands; /* bit 1 << id is set for each command that takes the option */
    /* Parses a value that is of none of the usual kinds. NULL leaves that to dm_option_parse. */
    dm_status (*parse)(const struct cli_option *option, const char *text, cli_settings *settings,
                       dm_error *error);
} cli_option;

/* The link's options and then the program's own. The list ends with a NULL name. */
const cli_option *cli_options(void);

static inline bool cli_takes(const cli_option *option, cli_command_id command)
{
    return option->commands >> command & 1;
}

/* Reads a command line into `settings`. `argv` begins with the command's name, and its operands are
 * moved to the front, after that name. A later call takes over the storage of settings->warnings.
 */
dm_status cli_parse(int argc, char **argv, cli_settings *settings, dm_error *error);

/* The `parse` functions of --snr and --ebn0, of --shard, and of --device. */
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

/* Joins the arguments into one command line, quoted for a POSIX shell. The caller frees it. Returns
 * NULL when out of memory. */
char *cli_join_command(int argc, char **argv);

#endif
