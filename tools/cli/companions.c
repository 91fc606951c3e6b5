/* The commands that are programs of their own: `bench` in C++, `compare` and `report` in Python. */
#include "tools/cli/cli.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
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
    if (dm_find_companion("bench", path, sizeof path))
        execv(path, argv);
    return cannot_start("bench",
                        "it is built when Google Benchmark is installed, which `make setup` does");
}

/* The system's Python is tried first, since it is the one that sees the system's SciPy. */
int cli_exec_python(char **argv)
{
    char script[PATH_MAX];
    size_t count = 0;
    while (argv[count])
        count++;
    char **arguments = calloc(count + 3, sizeof *arguments), *chosen = getenv("DIFFMIMO_PYTHON");
    if (arguments && dm_find_companion("python", script, sizeof script)) {
        memcpy(arguments + 2, argv, count * sizeof *argv);
        arguments[0] = chosen && *chosen                       ? chosen
                       : access("/usr/bin/python3", X_OK) == 0 ? "/usr/bin/python3"
                                                               : "python3";
        arguments[1] = "-B"; /* leaves no caches in an installed tree */
        arguments[2] = script;
        execvp(arguments[0], arguments);
    }
    free(arguments);
    return cannot_start("Python", "install python3, or name one in DIFFMIMO_PYTHON");
}
