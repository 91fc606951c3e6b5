/* What the commands share at a terminal: messages, signals, progress and the BER table. */
#include "core/output.h"
#include "tools/cli/cli.h"

#include <inttypes.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <unistd.h>

int cli_fail(dm_status status, const dm_error *error)
{
    cli_clear_status_line();
    fflush(stdout);
    fprintf(stderr, "diffmimo: %s\n", error->message);
    return status == DM_INVALID || status == DM_UNAVAILABLE ? EXIT_BAD_INPUT : EXIT_FAILED;
}

static volatile sig_atomic_t caught;

static void note_signal(int number)
{
    caught = number;
}

void cli_catch_signals(void)
{
    static const int stops[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < DM_COUNT(stops); i++) {
        struct sigaction old, ours = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
        if (sigaction(stops[i], NULL, &old) == 0 &&
            (old.sa_handler != SIG_IGN || stops[i] != SIGHUP)) /* nohup */
            sigaction(stops[i], &ours, NULL);
    }
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then a failed write, like a full disk */
}

bool cli_interrupted(void)
{
    return caught != 0;
}

void cli_pass_on_signal(void)
{
    if (!caught)
        return;
    fflush(stdout);
    signal(caught, SIG_DFL);
    raise(caught);
}

FILE *cli_table_stream(const cli_settings *s)
{
    const bool taken = (s->run.json_path && dm_same_output(s->run.json_path, "-")) ||
                       (s->csv_path && dm_same_output(s->csv_path, "-"));
    return taken ? stderr : stdout;
}

dm_status cli_check_outputs(const cli_settings *s, dm_error *error)
{
    const char *const inputs[] = {s->link.profile, s->link.order};
    const char *const outputs[] = {s->run.json_path, s->csv_path}, *const options[] = {"--json",
                                                                                       "--csv"};
    for (size_t o = 0; o < 2; o++) {
        if (!outputs[o])
            continue;
        DM_TRY(dm_check_writable(options[o], outputs[o], error));
        for (int i = -2; i < s->operand_count; i++) {
            const char *input = i < 0 ? inputs[i + 2] : s->operands[i];
            if (input && access(input, F_OK) == 0 && dm_same_output(input, outputs[o]))
                return DM_REFUSE(error, "%s: %.300s is also an input, which would be lost",
                                 options[o], input);
        }
    }
    if (outputs[0] && outputs[1] && dm_same_output(outputs[0], outputs[1]))
        return DM_REFUSE(error, "--json and --csv name the same file");
    return DM_OK;
}

void cli_status_line(const char *format, ...)
{
    struct winsize window = {0};
    char line[160];
    if (!isatty(STDERR_FILENO))
        return;
    va_list arguments;
    va_start(arguments, format);
    dm_vformat(line, sizeof line, format, arguments);
    va_end(arguments);
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 120,
            line); /* a wrapped line would stay */
}

void cli_clear_status_line(void)
{
    cli_status_line("%s", "");
}

void cli_print_points_header(FILE *to)
{
    fprintf(to, "%7s %7s %11s %22s %11s %13s %9s %8s  %s\n", "SNR dB", "Eb/N0", "BER",
            "95% interval", "bit errors", "frame errors", "bits", "seconds", "stop");
}

void cli_print_point(FILE *to, const dm_point *p)
{
    char ber[16], interval[32];
    dm_format(ber, sizeof ber, p->bit_errors ? "%.3e" : "< %.2e",
              p->bit_errors ? p->ber : p->ber_high);
    dm_format(interval, sizeof interval, "%.2e .. %.2e", p->ber_low, p->ber_high);
    fprintf(to, "%7.2f %7.2f %11s %22s %11" PRIu64 " %13" PRIu64 " %9.2e %8.2f  %s\n", p->snr_db,
            p->ebn0_db, ber, p->bit_errors ? interval : "no errors", p->bit_errors, p->frame_errors,
            (double)p->bits, p->seconds, p->stop);
    fflush(to);
}
