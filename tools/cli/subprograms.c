/* The commands that are programs of their own: `bench` and `score` in C++, and `compare` and
 * `report` in Python. */
#include "core/backend/cpus.h"
#include "core/backend/module.h"
#include "tools/cli/cli.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static int cannot_start(const char *what, const char *advice)
{
    dm_error error;
    return cli_fail(
        DM_FAIL(&error, DM_UNAVAILABLE, "cannot start %s: %s; %s", what, strerror(errno), advice),
        &error);
}

int cli_exec_bench(char **argv)
{
    char path[PATH_MAX];
    dm_unbind_thread();
    if (dm_find_installed("bench", path, sizeof path))
        execv(path, argv);
    return cannot_start(
        "bench",
        "it is built when Google Benchmark and hwloc are installed, which `make setup` does");
}

/* Python ends in 1 for many reasons of its own, so a failed gate comes back as this. */
enum { PYTHON_GATE_FAILED = 10 };

/* The system's Python is tried first, since it is the one that sees the system's SciPy. */
static const char *choose_python(void)
{
    const char *chosen = getenv("DIFFMIMO_PYTHON");
    if (chosen && *chosen)
        return chosen;
    return access("/usr/bin/python3", X_OK) == 0 ? "/usr/bin/python3" : "python3";
}

static int exec_python(char **argv)
{
    char script[PATH_MAX];
    size_t count = 0;
    while (argv[count])
        count++;
    const char **arguments = calloc(count + 4, sizeof *arguments);
    if (arguments && dm_find_installed("python", script, sizeof script)) {
        memcpy(arguments + 3, argv, count * sizeof *argv);
        arguments[0] = choose_python();
        arguments[1] = "-B"; /* leaves no caches in an installed tree */
        arguments[2] = "-I"; /* sees no PYTHONPATH and no packages in the home folder */
        arguments[3] = script;
        execvp(arguments[0], (char **)arguments);
    }
    free(arguments);
    return cannot_start("Python", "install python3, or name one in DIFFMIMO_PYTHON");
}

static int exit_status_of(int waited)
{
    dm_error error;
    const int status = WIFEXITED(waited) ? WEXITSTATUS(waited) : 128 + WTERMSIG(waited);
    if (status == PYTHON_GATE_FAILED)
        return EXIT_FAILED;
    if (status == EXIT_DONE || status == EXIT_BAD_INPUT || status == 128 + SIGINT)
        return status;
    dm_explain(&error,
               "%s ended with status %d before it had an answer; DIFFMIMO_PYTHON can name another",
               choose_python(), status);
    return cli_fail(DM_UNAVAILABLE, &error);
}

int cli_run_python(const cli_settings *settings, char **argv)
{
    dm_error error;
    const dm_status status = cli_check_outputs(settings, &error);
    if (status != DM_OK)
        return cli_fail(DM_INVALID, &error);
    dm_unbind_thread();
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no status to wait for */
    const pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM); /* whatever ends this process ends Python too */
        _exit(exec_python(argv));
    }
    int waited;
    if (child < 0 || waitpid(child, &waited, 0) < 0)
        return cannot_start("Python", "there may be too many processes");
    return exit_status_of(waited);
}
