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
    if (p->has_blocks)
        return (cli_errors){.rate_name = "BLER",
                            .unit = "block",
                            .sent = p->blocks,
                            .wrong = p->block_errors,
                            .rate = p->bler,
                            .low = p->bler_low,
                            .high = p->bler_high};
    if (p->counts_words)
        return (cli_errors){.rate_name = "WER",
                            .unit = "word",
                            .sent = p->words,
                            .wrong = p->word_errors,
                            .rate = p->wer,
                            .low = p->wer_low,
                            .high = p->wer_high};
    return (cli_errors){.rate_name = "BER",
                        .unit = "bit",
                        .sent = p->bits,
                        .wrong = p->bit_errors,
                        .rate = p->ber,
                        .low = p->ber_low,
                        .high = p->ber_high};
}

void cli_print_points_header(FILE *to, const dm_point *first, bool with_union_bound)
{
    const cli_errors e = cli_errors_of(first);
    char wrong[16], sent[16];
    snprintf(wrong, sizeof wrong, "%s errors", e.unit);
    snprintf(sent, sizeof sent, "%ss", e.unit);
    fprintf(to, "%7s %7s", "SNR dB", "Eb/N0");
    if (first->has_information)
        fprintf(to, " %11s %20s", "information", "95% interval");
    fprintf(to, " %11s %22s", e.rate_name, "95% interval");
    if (first->has_blocks)
        fprintf(to, " %12s %9s %9s %10s", wrong, sent, "BER", "iterations");
    else
        fprintf(to, " %11s %13s %9s", wrong, "frame errors", sent);
    fprintf(to, " %8s  stop%s\n", "seconds", with_union_bound ? "          union bound" : "");
}

static void print_information(FILE *to, const dm_point *p)
{
    char interval[48];
    snprintf(interval, sizeof interval, "%.5f .. %.5f", p->information_low, p->information_high);
    fprintf(to, " %11.5f %20s", p->information, interval);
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
    else if (p->has_blocks)
        snprintf(effort, sizeof effort, "%12" PRIu64 " %9.2e %9.2e %10.2f", e.wrong, (double)e.sent,
                 p->ber, p->mean_iterations);
    else
        snprintf(effort, sizeof effort, "%11" PRIu64 " %13" PRIu64 " %9.2e", e.wrong,
                 p->frame_errors, (double)e.sent);
    fprintf(to, "%7.2f %7.2f", p->snr_db, p->ebn0_db);
    if (p->has_information)
        print_information(to, p);
    fprintf(to, " %11s %22s %35s %8.2f  ", rate, interval, effort, p->seconds);
    if (p->union_bound > 0)
        fprintf(to, "%-13s %11.3e\n", p->stop, p->union_bound);
    else
        fprintf(to, "%s\n", p->stop);
    fflush(to);
    if (p->warning)
        fprintf(stderr, "diffmimo: warning: %g dB: %s\n", p->snr_db, p->warning);
}
