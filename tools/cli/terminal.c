/* What the commands share at a terminal: messages, progress and the BER table. */
#include "tools/cli/cli.h"

#include <inttypes.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

int cli_fail(dm_status status, const dm_error *error)
{
    cli_clear_status_line();
    fflush(stdout);
    fprintf(stderr, "diffmimo: %s\n", error->message);
    return status == DM_INVALID || status == DM_UNAVAILABLE ? EXIT_BAD_INPUT : EXIT_FAILED;
}

void cli_print_warnings(const dm_warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        fprintf(stderr, "diffmimo: warning: %s\n", warnings->at[i].message);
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

void cli_print_points_header(FILE *to, bool with_union_bound)
{
    fprintf(to, "%7s %7s %11s %22s %11s %13s %9s %8s  %s%s\n", "SNR dB", "Eb/N0", "BER",
            "95% interval", "bit errors", "frame errors", "bits", "seconds", "stop",
            with_union_bound ? "          union bound" : "");
}

void cli_print_point(FILE *to, const dm_point *p)
{
    const bool is_known = p->ber > 0 && strcmp(p->stop, dm_stop_names[DM_UNDERFLOW]) != 0;
    char ber[16], interval[32], effort[64];
    dm_format(ber, sizeof ber, is_known ? "%.3e" : "< %.2e", is_known ? p->ber : p->ber_high);
    dm_format(interval, sizeof interval, "%.2e .. %.2e", p->ber_low, p->ber_high);
    if (!is_known)
        dm_format(interval, sizeof interval, "%s", p->ber > 0 ? "too small to hold" : "no errors");
    if (p->trials)
        dm_format(effort, sizeof effort, "sampled, in %" PRIu64 " trials", p->trials);
    else
        dm_format(effort, sizeof effort, "%11" PRIu64 " %13" PRIu64 " %9.2e", p->bit_errors,
                  p->frame_errors, (double)p->bits);
    fprintf(to, "%7.2f %7.2f %11s %22s %35s %8.2f  ", p->snr_db, p->ebn0_db, ber, interval, effort,
            p->seconds);
    if (p->union_bound > 0)
        fprintf(to, "%-13s %11.3e\n", p->stop, p->union_bound);
    else
        fprintf(to, "%s\n", p->stop);
    fflush(to);
    if (p->warning)
        fprintf(stderr, "diffmimo: warning: %g dB: %s\n", p->snr_db, p->warning);
}
