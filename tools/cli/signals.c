/* The first signal asks a run to stop and save. The second ends the process wherever it is, but
 * only after a moment, since `timeout` and launchers send two at once. */
#include "tools/cli/cli.h"

#include <signal.h>
#include <sys/time.h>

enum { GRACE_MICROSECONDS = 500000 };

static volatile sig_atomic_t caught, doomed;

static void die_of_the_caught_signal(int alarm)
{
    signal(caught, SIG_DFL);
    raise(caught);
}

static void note_signal(int number)
{
    const bool repeated = caught && number != SIGPIPE; /* every later write raises SIGPIPE again */
    if (repeated && !doomed) {
        doomed = true;
        signal(SIGALRM, die_of_the_caught_signal);
        setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = GRACE_MICROSECONDS}, NULL);
    }
    if (repeated || !caught)
        caught = number;
}

void cli_catch_signals(void)
{
    static const int stops[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < sizeof stops / sizeof *stops; i++) {
        struct sigaction old, ours = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
        sigaction(stops[i], NULL, &old);
        const bool under_nohup = stops[i] == SIGHUP && old.sa_handler == SIG_IGN;
        if (!under_nohup)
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
