/* What the commands share at a terminal: messages, progress and the BER table. */
#include "tools/cli/cli.h"

#include <inttypes.h>
#include <stdarg.h>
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

void cli_warn(const char *message)
{
    fprintf(stderr, "diffmimo: warning: %s\n", message);
}

void cli_print_link_warnings(const dm_link *link)
{
    for (size_t i = 0; dm_link_warning(link, i); i++)
        cli_warn(dm_link_warning(link, i));
}

void cli_status_line(const char *format, ...)
{
    struct winsize window = {0};
    char line[160];
    if (!isatty(STDERR_FILENO))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    /* A wrapped line could not be erased. */
    const int width = window.ws_col ? window.ws_col - 1 : 120;
    fprintf(stderr, "\r%.*s\033[K", width, line);
}

void cli_clear_status_line(void)
{
    cli_status_line("%s", "");
}

dm_point cli_point_at(const dm_results *results, size_t index)
{
    dm_point point = {.size = sizeof point};
    dm_results_point(results, index, &point, NULL);
    return point;
}

void cli_print_points_header(FILE *to, bool with_union_bound)
{
    fprintf(to, "%7s %7s %11s %22s %11s %13s %9s %8s  %s%s\n", "SNR dB", "Eb/N0", "BER",
            "95% interval", "bit errors", "frame errors", "bits", "seconds", "stop",
            with_union_bound ? "          union bound" : "");
}

void cli_print_point(FILE *to, const dm_point *p)
{
    const bool is_known = p->ber > 0 && strcmp(p->stop, "underflow") != 0;
    char ber[16], interval[32], effort[64];
    if (is_known) {
        snprintf(ber, sizeof ber, "%.3e", p->ber);
        snprintf(interval, sizeof interval, "%.2e .. %.2e", p->ber_low, p->ber_high);
    } else {
        snprintf(ber, sizeof ber, "< %.2e", p->ber_high);
        snprintf(interval, sizeof interval, "%s", p->ber > 0 ? "too small to hold" : "no errors");
    }
    if (p->trials)
        snprintf(effort, sizeof effort, "sampled, in %" PRIu64 " trials", p->trials);
    else
        snprintf(effort, sizeof effort, "%11" PRIu64 " %13" PRIu64 " %9.2e", p->bit_errors,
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
