#include "tools/cli/options.h"

#include <stdlib.h>
#include <string.h>

/* Prints what is asked for in place of a command, such as --version. Returns false if the argument
 * asks for no such thing. */
static bool print_about(int argc, char **argv)
{
    const char *word = argv[1];
    const bool design = strcmp(word, "design") == 0 && argc == 3;
    if (design)
        word = argv[2];
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 ||
        (strcmp(word, "help") == 0 && argc == 2)) {
        if (!design)
            cli_print_overview(stdout);
        for (cli_command_id id = CMD_DESIGN_CODE; design && id <= CMD_DESIGN_ORDER; id++)
            cli_print_help(id);
    } else if (strcmp(word, "--version") == 0) {
        puts("diffmimo " DM_VERSION);
    } else if (strcmp(word, "--man-page") == 0) {
        cli_print_man_page();
    } else if (strcmp(word, "--bash-completion") == 0) {
        cli_print_completion();
    } else {
        return false;
    }
    return true;
}

static int dispatch(cli_settings *settings, char **argv, const char *command)
{
    dm_error error;
    const dm_status status =
        settings->command == CMD_CHECK ? cli_resolve_auto(settings, &error) : DM_OK;
    if (status != DM_OK)
        return cli_fail(status, &error);
    switch (settings->command) {
    case CMD_INFO: return cli_info(settings);
    case CMD_CHECK: return cli_check(settings);
    case CMD_BENCH:
    case CMD_SCORE: return cli_exec_bench(argv);
    case CMD_BER: return cli_ber(settings, command);
    case CMD_DESIGN_CODE: return cli_design_code(settings, command);
    case CMD_DESIGN_ORDER: return cli_design_order(settings, command);
    case CMD_MERGE: return cli_merge(settings);
    default: return cli_run_python(settings, argv);
    }
}

/* `arguments` is a copy of argv, which the parser may reorder. */
static int run(int argc, char **argv, char **arguments, const char *command)
{
    static cli_settings settings;
    dm_error error;
    const int skipped = strcmp(argv[1], "help") == 0 ? 2 : 1;
    memcpy(arguments, argv, (size_t)argc * sizeof *argv);
    const dm_status status = cli_parse(argc - skipped, arguments + skipped, &settings, &error);
    if (status != DM_OK)
        return cli_fail(status, &error);
    if (!settings.help && skipped == 1)
        return dispatch(&settings, argv, command);
    cli_print_help(settings.command);
    return EXIT_DONE;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        cli_print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    char *command = cli_join_command(argc, argv),
         **arguments = calloc((size_t)argc, sizeof *arguments);
    int status = EXIT_DONE;
    if (!command || !arguments)
        status = cli_fail(DM_NO_MEMORY, &(dm_error){"out of memory"});
    else if (!print_about(argc, argv))
        status = run(argc, argv, arguments, command);
    free(command);
    free(arguments);
    cli_pass_on_signal();
    if (fflush(stdout) != 0 || ferror(stdout))
        return cli_fail(DM_WRITE_FAILED, &(dm_error){"cannot write to standard output"});
    return status;
}
