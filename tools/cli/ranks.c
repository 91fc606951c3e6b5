#include "tools/cli/ranks.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* As Open MPI's, MPICH's and Slurm's launchers say it. A shard of a job array is by itself. */
static long launched_ranks(const cli_settings *s)
{
    static const char *const variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                                            "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < DM_COUNT(variables) - (s->run.shard_count > 0); i++) {
        const char *value = getenv(variables[i]);
        if (value)
            return strtol(value, NULL, 10);
    }
    return 1;
}

static void share_the_machine(cli_settings *s, const dm_team *team)
{
    dm_device device;
    if (!cli_given(s, "--device") && dm_device_open(&device, s->run.backend, 0, NULL) == DM_OK) {
        s->run.device =
            team->local_rank % (int)dm_max((uint64_t)dm_device_describe(&device).count, 1);
        dm_device_close(&device);
    }
    /* A bound rank sees only its own cores; unbound ones must not each take them all. */
    const uint64_t fair = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN) / (uint64_t)team->local_size;
    if (!s->run.threads && !getenv("OMP_NUM_THREADS"))
        s->run.threads = (int)dm_max(dm_min(fair, (uint64_t)omp_get_max_threads()), 1);
}

dm_status cli_join_ranks(cli_settings *settings, dm_team *team, dm_error *error)
{
    const long launched = launched_ranks(settings);
    if (launched <= 1)
        return DM_OK;
    dm_error why;
    dm_team_entry *entry;
    void *symbol = dm_load_module("mpi.so", "DIFFMIMO_MPI_MODULE", "dm_mpi_module", &why);
    if (!symbol)
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "started as %ld MPI ranks, but without MPI each would repeat the "
                       "same run (%s); rebuild with MPI installed, or use --shard",
                       launched, why.message);
    memcpy(&entry, &symbol, sizeof entry);
    if (!entry(DM_VERSION, team))
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "MPI did not start, or its module is from another release");
    if (team->size == 1) {
        team->finish();
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "started as %ld ranks, but MPI sees one; use the mpirun of the "
                       "MPI that diffmimo was built with",
                       launched);
    }
    share_the_machine(settings, team);
    return DM_OK;
}
