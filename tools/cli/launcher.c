#include "tools/cli/launcher.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long number_in(const char *variable)
{
    const char *value = getenv(variable);
    return value ? strtol(value, NULL, 10) : 0;
}

/* The parent of a process, or 0 if that is not known. Also says whether the process itself is the
 * daemon that starts the tasks of a Slurm step. */
static long parent_of(long process, bool *is_step_daemon)
{
    char path[64], status[128] = ""; /* "pid (name) state parent ..." */
    dm_format(path, sizeof path, "/proc/%ld/stat", process);
    FILE *file = fopen(path, "re");
    const bool found = file && fgets(status, sizeof status, file);
    if (file)
        fclose(file);
    const char *name_end = found ? strrchr(status, ')') : NULL;
    *is_step_daemon = name_end && strstr(status, " (slurmstepd) ");
    return name_end && strlen(name_end) > 4 ? strtol(name_end + 4, NULL, 10) : 0;
}

/* 1 for a task that Slurm started itself, 2 for a task's child, and so on; 0 outside of Slurm. */
static int generations_below_slurm(void)
{
    enum { MOST_GENERATIONS = 64 };
    long process = getppid();
    for (int generation = 1; process > 0 && generation <= MOST_GENERATIONS; generation++) {
        bool is_step_daemon;
        process = parent_of(process, &is_step_daemon);
        if (is_step_daemon)
            return generation;
    }
    return 0;
}

static bool has_terminal(void)
{
    const int terminal = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (terminal >= 0)
        close(terminal);
    return terminal >= 0;
}

/* A command in the shell of `srun --pty` has the variables of that step, though no other task runs
 * it. A step that is started from that shell inherits SLURM_PTY_PORT, but not the terminal. */
static bool is_typed_in_a_slurm_shell(void)
{
    if (!getenv("SLURM_PTY_PORT"))
        return false;
    const int generations = generations_below_slurm();
    return generations == 0 || (generations > 1 && has_terminal());
}

/* A step without PMIx inherits the PMIx variables of the step that it was started from. Its tasks
 * would all join that outer step as one rank, for which Slurm ends the outer step. */
static bool has_pmix_of_another_step(void)
{
    static const char prefix[] = "slurm.pmix."; /* before the numbers of the job and the step */
    const char *name = getenv("PMIX_NAMESPACE"), *step = getenv("SLURM_STEP_ID");
    return name && step && strncmp(name, prefix, strlen(prefix)) == 0 &&
           strcmp(strrchr(name, '.') + 1, step) != 0;
}

static cli_launch of_unknown_size(const char *rank_variable, bool is_mpirun)
{
    return (cli_launch){
        .least_ranks = number_in(rank_variable) + 1, .may_have_more = true, .is_mpirun = is_mpirun};
}

/* Looks for mpirun and its like. Any of those may itself run inside a Slurm step, and so inherit
 * the step's variables. */
static cli_launch find_mpirun(void)
{
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return (cli_launch){.least_ranks = number_in("OMPI_COMM_WORLD_SIZE"), .is_mpirun = true};
    if (getenv("PRTE_LAUNCHED") && getenv("PMIX_RANK")) /* prterun */
        return of_unknown_size("PMIX_RANK", true);
    if (getenv("PMI_PORT") && getenv("PMI_ID")) { /* MPICH's, with -pmi-port */
        cli_launch launch = of_unknown_size("PMI_ID", true);
        if (number_in("MPI_LOCALNRANKS") > launch.least_ranks)
            launch.least_ranks = number_in("MPI_LOCALNRANKS");
        return launch;
    }
    if (getenv("PMI_SIZE") && getenv("MPI_LOCALNRANKS")) /* MPICH's */
        return (cli_launch){.least_ranks = number_in("PMI_SIZE"), .is_mpirun = true};
    return (cli_launch){0};
}

static cli_launch find_batch_system(void)
{
    if (is_typed_in_a_slurm_shell() || has_pmix_of_another_step())
        return (cli_launch){0};
    /* Slurm sets its count anew for each step, whereas PMI_SIZE may be left from an outer step. */
    const long tasks = number_in("SLURM_STEP_NUM_TASKS");
    if (tasks && (getenv("PMIX_RANK") || generations_below_slurm() == 1))
        return (cli_launch){.least_ranks = tasks};
    if (getenv("PMI_SIZE"))
        return (cli_launch){.least_ranks = number_in("PMI_SIZE")};
    return getenv("PMIX_RANK") ? of_unknown_size("PMIX_RANK", false) : (cli_launch){0};
}

static void warn_of_other_ranks(dm_warnings *warnings)
{
    static const char *const rank_variables[] = {"SLURM_PROCID", "PMIX_RANK", "PMI_RANK"};
    for (size_t i = 0; i < DM_COUNT(rank_variables); i++) {
        const long rank = number_in(rank_variables[i]);
        if (rank <= 0)
            continue;
        dm_warn(warnings,
                "%s is %ld, so this is one of several tasks, but each runs by itself; to share one "
                "run, use mpirun, srun --mpi=pmix or --shard",
                rank_variables[i], rank);
        return;
    }
}

cli_launch cli_find_launch(dm_warnings *warnings)
{
    cli_launch launch = find_mpirun();
    if (launch.least_ranks)
        return launch;
    launch = find_batch_system();
    if (launch.least_ranks <= 1)
        warn_of_other_ranks(warnings);
    return launch;
}
