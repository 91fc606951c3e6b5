/* --help, the man page and bash completion, all from the table of options. */
#include "tools/cli/options.h"

#include <string.h>

static const char TAGLINE[] = "benchmark suite and BER simulator for differential MIMO links";
static const char EXITS[] =
    "Exit status: 0 done; 1 a check, a gate or the run failed; 2 bad input.";

typedef struct {
    char text[512];
} word_list;

static word_list choices_of(const cli_option *option)
{
    word_list list = {""};
    for (size_t i = 0; option->is.choices && option->is.choices(i); i++)
        dm_append(list.text, sizeof list.text, "%s%s", i ? " " : "", option->is.choices(i));
    return list;
}

void cli_print_overview(FILE *to)
{
    fprintf(to, "diffmimo " DM_VERSION ": %s\n\nusage: diffmimo COMMAND [options]\n\n", TAGLINE);
    for (const cli_command *command = cli_commands; command < cli_commands + COMMANDS; command++)
        fprintf(to, "  %-14s%s\n", command->name, command->summary);
    fprintf(to, "\ndiffmimo COMMAND --help lists its options.\n%s\n", EXITS);
}

void cli_print_help(cli_command_id id)
{
    const cli_command *command = &cli_commands[id];
    printf("usage: diffmimo %s [options] %s\n%s\n\n", command->name,
           command->operands ? command->operands : "", command->summary);
    for (const cli_option *option = cli_options(); option->is.name; option++) {
        if (!cli_takes(option, id))
            continue;
        const int width =
            printf("  %s %s", option->is.name, option->is.value ? option->is.value : "");
        printf("%*s%s\n", width < 24 ? 24 - width : 1, "", option->is.help);
        if (option->is.choices)
            printf("%24s(%s)\n", "", choices_of(option).text);
    }
    printf("\nexample: %s\n", command->example);
}

static void roff(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    for (; text && *text; text++)
        fputs(*text == '-' ? "\\-" : (char[2]){*text}, stdout);
    fputs(after, stdout);
}

void cli_print_man_page(void)
{
    printf(".TH DIFFMIMO 1 \"\" \"diffmimo " DM_VERSION "\"\n.SH NAME\ndiffmimo \\- %s\n"
           ".SH SYNOPSIS\n.B diffmimo\n.I command\n[options]\n.SH COMMANDS\n",
           TAGLINE);
    for (cli_command_id id = 0; id < COMMANDS; id++) {
        roff(".SS ", cli_commands[id].name, " ");
        roff("", cli_commands[id].operands, "\n");
        roff("", cli_commands[id].summary, "\n");
        roff(".PP\n.EX\n", cli_commands[id].example, "\n.EE\n");
        for (const cli_option *option = cli_options(); option->is.name; option++) {
            if (!cli_takes(option, id))
                continue;
            roff(".TP\n\\fB", option->is.name, "\\fR");
            roff(" \\fI", option->is.value, "\\fR\n");
            roff("", option->is.help, "\n");
            if (option->is.choices)
                roff("(", choices_of(option).text, ")\n");
        }
    }
    printf(
        ".SH EXIT STATUS\n%s\n.SH SEE ALSO\nThe manual, in share/doc/diffmimo under the prefix.\n",
        EXITS);
}

void cli_print_completion(void)
{
    puts(
        "# Bash completion for diffmimo.\n_diffmimo() {\n"
        "    local current=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} words=\n"
        "    [[ $command == design && $COMP_CWORD -gt 2 ]] && command=\"design ${COMP_WORDS[2]}\"\n"
        "    case ${COMP_WORDS[COMP_CWORD - 1]} in\n    design) words='code order' ;;");
    for (const cli_option *option = cli_options(); option->is.name; option++)
        if (option->is.value)
            printf("    %s) words='%s' ;;\n", option->is.name, choices_of(option).text);
    puts("    *) [[ $current == -* ]] && case $command in");
    for (cli_command_id id = 0; id < COMMANDS; id++) {
        printf("        '%s') words='--help", cli_commands[id].name);
        for (const cli_option *option = cli_options(); option->is.name; option++)
            if (cli_takes(option, id))
                printf(" %s", option->is.name);
        puts("' ;;");
    }
    printf("        esac ;;\n    esac\n    [[ $COMP_CWORD == 1 ]] && words='design");
    for (cli_command_id id = 0; id < COMMANDS; id++)
        if (!strchr(cli_commands[id].name, ' '))
            printf(" %s", cli_commands[id].name);
    puts("'\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n}\n"
         "complete -o default -F _diffmimo diffmimo");
}
