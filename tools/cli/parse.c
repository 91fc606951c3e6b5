/* From arguments to a command and its options. */
#include "tools/cli/options.h"

#include <stdlib.h>
#include <string.h>

static dm_status find_command(int argc, char **argv, cli_command_id *command, int *words,
                              dm_error *error)
{
    static const char *const designs[] = {"code", "order", NULL};
    const char *names[COMMANDS + 2] = {NULL};
    int index = 0, count = 0;
    *words = 1;
    if (strcmp(argv[0], "design") == 0) {
        *words = 2;
        DM_TRY(dm_choose("design", argc > 1 ? argv[1] : "", designs, &index, error));
        *command = index ? CMD_DESIGN_ORDER : CMD_DESIGN_CODE;
        return DM_OK;
    }
    for (int c = 0; c < COMMANDS; c++) {
        if (strcmp(argv[0], cli_commands[c].name) == 0 && !strchr(argv[0], ' ')) {
            *command = (cli_command_id)c;
            return DM_OK;
        }
        if (c != CMD_DESIGN_ORDER)
            names[count++] = c == CMD_DESIGN_CODE ? "design" : cli_commands[c].name;
    }
    dm_choose("the command", argv[0], names, &index, error);
    return DM_INVALID;
}

static dm_status find_option(cli_command_id command, const char *argument, const cli_option **found,
                             dm_error *error)
{
    char name[64];
    const char *names[CLI_MAX_OPTIONS] = {NULL}, *const here = cli_commands[command].name;
    size_t count = 0;
    dm_format(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    for (const cli_option *option = cli_options(); option->is.name; option++) {
        if (strcmp(name, option->is.name) == 0) {
            *found = option;
            return cli_takes(option, command)
                       ? DM_OK
                       : DM_REFUSE(error, "%s does not apply to %s; see diffmimo %s --help", name,
                                   here, here);
        }
        if (cli_takes(option, command))
            names[count++] = option->is.name + 2;
    }
    const char *nearest = dm_nearest(name + strspn(name, "-"), names);
    if (nearest)
        return DM_REFUSE(error, "%s has no option %s; did you mean --%s?", here, name, nearest);
    return DM_REFUSE(error, "%s has no option %s; see diffmimo %s --help", here, name, here);
}

/* Leaves *at on the option's last argument. */
static dm_status take_option(int argc, char **argv, int *at, cli_settings *s, dm_error *error)
{
    const cli_option *option;
    DM_TRY(find_option(s->command, argv[*at], &option, error));
    const char *equals = strchr(argv[*at], '='), *value = equals ? equals + 1 : NULL;
    if (option->is.kind == DM_OPTION_FLAG && value)
        return DM_REFUSE(error, "%s takes no value", option->is.name);
    if (option->is.kind != DM_OPTION_FLAG && !value) {
        if (*at + 1 == argc || strncmp(argv[*at + 1], "--", 2) == 0)
            return DM_REFUSE(error, "%s needs a value (%s)", option->is.name, option->is.value);
        value = argv[++*at];
    }
    s->given[option - cli_options()] = true;
    if (option->parse)
        return option->parse(option, value, s, error);
    return dm_option_parse(&option->is, value, s, s->warnings, error);
}

dm_status cli_parse(int argc, char **argv, cli_settings *s, dm_error *error)
{
    static dm_warnings warnings;
    warnings.count = 0;
    *s = (cli_settings){.link.size = sizeof s->link,
                        .run = {.size = sizeof s->run, .seed = 1},
                        .warnings = &warnings};
    int words;
    DM_TRY(find_command(argc, argv, &s->command, &words, error));
    s->operands = argv + words;
    bool options_ended = false;
    for (int at = words; at < argc; at++) {
        const char *argument = argv[at];
        const bool dashed = !options_ended && argument[0] == '-' && argument[1];
        const bool foreign =
            cli_times_rows(s->command) &&
            (strncmp(argument, "--benchmark_", 12) == 0 || strncmp(argument, "--v=", 4) == 0);
        if (dashed && (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0)) {
            s->help = true;
            return DM_OK;
        }
        if (dashed && strcmp(argument, "--") == 0)
            options_ended = true;
        else if (dashed && !foreign)
            DM_TRY(take_option(argc, argv, &at, s, error));
        else if (foreign || (cli_commands[s->command].operands && !cli_times_rows(s->command)))
            s->operands[s->operand_count++] = argv[at];
        else
            return DM_REFUSE(error,
                             "%s takes only options, not '%.60s'; a list has commas and no spaces",
                             cli_commands[s->command].name, argument);
    }
    if (cli_given(s, "--snr") && cli_given(s, "--ebn0"))
        return DM_REFUSE(error, "--snr and --ebn0 say the same thing; give one of them");
    s->run.snr_db = s->snr_db;
    s->run.snr_is_ebn0 = cli_given(s, "--ebn0");
    if (!cli_given(s, "--order-seed"))
        s->link.order_seed = s->run.seed;
    return DM_OK;
}

bool cli_given(const cli_settings *settings, const char *name)
{
    for (const cli_option *option = cli_options(); option->is.name; option++)
        if (strcmp(option->is.name, name) == 0)
            return settings->given[option - cli_options()];
    return false;
}

void cli_print_parser_warnings(const cli_settings *settings)
{
    for (size_t i = 0; i < settings->warnings->count; i++)
        cli_warn(settings->warnings->at[i].message);
}

char *cli_join_command(int argc, char **argv)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,:/+=@%";
    size_t size = sizeof "diffmimo";
    for (int i = 1; i < argc; i++)
        size += 4 * strlen(argv[i]) + 3;
    char *command = malloc(size);
    if (!command)
        return NULL;
    char *to = stpcpy(command, "diffmimo");
    for (int i = 1; i < argc; i++) {
        const bool quoted = !*argv[i] || argv[i][strspn(argv[i], plain)];
        to = stpcpy(to, quoted ? " '" : " ");
        for (const char *c = argv[i]; *c; c++)
            to = stpcpy(to, *c == '\'' ? "'\\''" : (char[2]){*c});
        to = stpcpy(to, quoted ? "'" : "");
    }
    return command;
}
