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

cli_errors cli_errors_of(const dm_point *p)
{
    if (p->counts_words)
        return (cli_errors){.rate_name = "WER",
                            .sent = p->words,
                            .wrong = p->word_errors,
                            .rate = p->wer,
                            .low = p->wer_low,
                            .high = p->wer_high};
    return (cli_errors){.rate_name = "BER",
                        .sent = p->bits,
                        .wrong = p->bit_errors,
                        .rate = p->ber,
                        .low = p->ber_low,
                        .high = p->ber_high};
}

void cli_print_points_header(FILE *to, const dm_point *first, bool with_union_bound)
{
    const bool of_words = first->counts_words;
    fprintf(to, "%7s %7s %11s %22s %11s %13s %9s %8s  %s%s\n", "SNR dB", "Eb/N0",
            cli_errors_of(first).rate_name, "95% interval", of_words ? "word errors" : "bit errors",
            "frame errors", of_words ? "words" : "bits", "seconds", "stop",
            with_union_bound ? "          union bound" : "");
}

void cli_print_point(FILE *to, const dm_point *p)
{
    const cli_errors e = cli_errors_of(p);
    const bool is_known = e.rate > 0 && strcmp(p->stop, "underflow") != 0;
    char rate[16], interval[32], effort[64];
    if (is_known) {
        snprintf(rate, sizeof rate, "%.3e", e.rate);
        snprintf(interval, sizeof interval, "%.2e .. %.2e", e.low, e.high);
    } else {
        snprintf(rate, sizeof rate, "< %.2e", e.high);
        snprintf(interval, sizeof interval, "%s", e.rate > 0 ? "too small to hold" : "no errors");
    }
    if (p->trials)
        snprintf(effort, sizeof effort, "sampled, in %" PRIu64 " trials", p->trials);
    else
        snprintf(effort, sizeof effort, "%11" PRIu64 " %13" PRIu64 " %9.2e", e.wrong,
                 p->frame_errors, (double)e.sent);
    fprintf(to, "%7.2f %7.2f %11s %22s %35s %8.2f  ", p->snr_db, p->ebn0_db, rate, interval, effort,
            p->seconds);
    if (p->union_bound > 0)
        fprintf(to, "%-13s %11.3e\n", p->stop, p->union_bound);
    else
        fprintf(to, "%s\n", p->stop);
    fflush(to);
    if (p->warning)
        fprintf(stderr, "diffmimo: warning: %g dB: %s\n", p->snr_db, p->warning);
}
