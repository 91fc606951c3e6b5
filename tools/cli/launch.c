/* Whether this process is one of several ranks, and what it may take of its machine. */
#include "tools/cli/launch.h"
#include "core/backend/cgroup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    long ranks;     /* 0 if no launcher started this process */
    bool is_mpirun; /* and not a batch system's, under which MPI may fail to start */
} launch;

static long number_in(const char *variable)
{
    const char *value = getenv(variable);
    return value ? strtol(value, NULL, 10) : 0;
}

static bool is_a_child_of_slurm(void)
{
    char path[64], name[32] = "";
    dm_format(path, sizeof path, "/proc/%d/comm", (int)getppid());
    FILE *file = fopen(path, "re");
    const bool found = file && fgets(name, sizeof name, file);
    if (file)
        fclose(file);
    return found && strcmp(name, "slurmstepd\n") == 0;
}

/* A shell under srun has the step's variables too, though nobody else runs its commands. */
static launch find_launch(dm_warnings *warnings)
{
    const long tasks = number_in("SLURM_STEP_NUM_TASKS");
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return (launch){.ranks = number_in("OMPI_COMM_WORLD_SIZE"), .is_mpirun = true};
    if (getenv("PMI_SIZE") && getenv("MPI_LOCALNRANKS")) /* MPICH's */
        return (launch){.ranks = number_in("PMI_SIZE"), .is_mpirun = true};
    if (getenv("SLURM_PTY_PORT"))
        return (launch){0};
    if (getenv("PMI_SIZE"))
        return (launch){.ranks = number_in("PMI_SIZE")};
    if (getenv("PMIX_RANK") || (tasks && is_a_child_of_slurm()))
        return (launch){.ranks = tasks};
    if (number_in("SLURM_PROCID") > 0)
        dm_warn(warnings,
                "this is one of %ld Slurm tasks, but without PMI each runs by itself; to share one "
                "run, use mpirun, srun --mpi=pmix or --shard",
                tasks);
    return (launch){0};
}

static dm_status start_mpi(long launched, dm_communicator *comm, dm_error *error)
{
    dm_error why;
    dm_communicator_entry *entry;
    void *symbol = dm_load_module("mpi.so", "DIFFMIMO_MPI_MODULE", "dm_mpi_module", &why);
    if (!symbol)
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "started as %ld MPI ranks, but without MPI each would repeat the "
                       "same run (%s); rebuild with MPI installed, or use --shard",
                       launched, why.message);
    memcpy(&entry, &symbol, sizeof entry);
    if (!entry(DM_VERSION, comm))
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "MPI did not start, or its module is from another release");
    if (comm->size > 1)
        return DM_OK;
    comm->finish();
    *comm = (dm_communicator){.size = 1};
    return DM_FAIL(error, DM_UNAVAILABLE,
                   "started as %ld ranks, but MPI sees one; use the mpirun of the "
                   "MPI that diffmimo was built with",
                   launched);
}

/* The ranks of a machine take its GPUs in turn. One whose GPU fails under auto says so and takes
 * the CPU, since the others can carry on. */
static void choose_backend(cli_settings *s, const dm_communicator *comm)
{
    dm_error why;
    const bool chosen = cli_given(s, "--device");
    if (!chosen)
        s->run.device = comm->local_rank % (int)dm_max((uint64_t)dm_gpu_count(), 1);
    if (cli_resolve_auto(s, false, &why) == DM_OK || chosen)
        return;
    fprintf(stderr, "diffmimo: warning: rank %d runs on the CPU: %s\n", comm->rank, why.message);
    s->run.backend = dm_fastest_cpu_backend();
    s->run.device = 0;
}

/* Each CPU is divided among the ranks that may run on it, and the quota among them all. */
static int fair_threads(const cpu_set_t *all, int ranks, int rank)
{
    double share = 0;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        int claims = 0;
        for (int other = 0; other < ranks; other++)
            claims += CPU_ISSET(cpu, &all[other]) != 0;
        share += CPU_ISSET(cpu, &all[rank]) ? 1.0 / claims : 0;
    }
    share = fmin(share, dm_cpu_quota() / ranks);
    return (int)fmin(fmax(floor(share + 1e-9), 1), DM_MAX_THREADS);
}

static bool threads_are_chosen(const cli_settings *s)
{
    return cli_given(s, "--threads") || getenv("OMP_NUM_THREADS");
}

static void note_idle_cpus(cli_settings *s, int busy)
{
    const int cpus = dm_job_cpus();
    if (2 * busy <= cpus && !threads_are_chosen(s))
        dm_format(s->idle_note.message, sizeof s->idle_note.message,
                  "the launcher's binding leaves %d of this machine's %d CPUs idle; give mpirun "
                  "--bind-to none, or start more ranks",
                  cpus - busy, cpus);
}

static dm_status share_the_cpus(cli_settings *s, const dm_communicator *comm, dm_error *error)
{
    const cpu_set_t mine = dm_allowed_cpus();
    cpu_set_t *all = calloc((size_t)comm->local_size, sizeof *all);
    if (!all)
        return DM_OUT_OF_MEMORY(error);
    comm->gather_local(&mine, all, sizeof mine);
    int busy = 0;
    for (int rank = 0; rank < comm->local_size; rank++)
        busy += fair_threads(all, comm->local_size, rank);
    note_idle_cpus(s, busy);
    if (!threads_are_chosen(s))
        s->run.threads = fair_threads(all, comm->local_size, comm->local_rank);
    free(all);
    return DM_OK;
}

typedef struct {
    int shard; /* -1 without one */
    int on_gpu;
} rank_facts;

/* Ranks that each have a shard of their own are a job array, and part again. */
static dm_status meet_the_others(cli_settings *s, dm_communicator *comm, dm_error *error)
{
    const rank_facts mine = {.shard = s->run.shard_count ? s->run.shard_index : -1,
                             .on_gpu = s->run.backend && strcmp(s->run.backend, "cuda") == 0};
    rank_facts *all = calloc((size_t)comm->size, sizeof *all);
    if (!all)
        return DM_OUT_OF_MEMORY(error);
    comm->gather(&mine, all, sizeof mine);
    bool differ = false, all_sharded = true;
    for (int rank = 0; rank < comm->size; rank++) {
        differ |= all[rank].shard != mine.shard;
        all_sharded &= all[rank].shard >= 0;
        s->gpu_ranks += all[rank].on_gpu;
    }
    free(all);
    if (differ && all_sharded) {
        comm->finish();
        *comm = (dm_communicator){.size = 1};
    }
    return DM_OK;
}

dm_status cli_join_ranks(cli_settings *settings, dm_communicator *comm, dm_error *error)
{
    const bool sharded = settings->run.shard_count > 0;
    const launch launched = find_launch(sharded ? &(dm_warnings){0} : &settings->warnings);
    if (launched.ranks == 1 && launched.is_mpirun)
        note_idle_cpus(settings, dm_default_threads());
    if (launched.ranks <= 1 || (sharded && !launched.is_mpirun))
        return DM_OK;
    const dm_status started = start_mpi(launched.ranks, comm, error);
    if (started != DM_OK)
        return sharded ? DM_OK : started;
    DM_TRY(share_the_cpus(settings, comm, error));
    choose_backend(settings, comm);
    return meet_the_others(settings, comm, error);
}

void cli_leave_ranks(const dm_communicator *comm, int exit_status)
{
    if (comm->size == 1)
        return;
    const int stalled = comm->rank == 0 ? dm_ranks_dismiss(comm) : 0;
    if (!stalled) {
        comm->finish();
        return;
    }
    fflush(stdout);
    fprintf(stderr,
            "diffmimo: warning: %d of the ranks stalled, so the job is ended through MPI_Abort; "
            "the others did their work\n",
            stalled);
    comm->abandon(exit_status);
}
