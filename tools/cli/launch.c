/* How this process joins the other ranks, and what it may take of its machine. */
#include "tools/cli/launch.h"
#include "core/backend/cgroup.h"
#include "core/backend/cpus.h"
#include "core/backend/gpu_list.h"
#include "core/backend/module.h"
#include "core/backend/registry.h"
#include "tools/cli/launcher.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fails unless MPI sees several ranks. */
static dm_status start_mpi(cli_launch launch, dm_mpi_job *job, dm_error *error)
{
    dm_error why;
    dm_mpi_entry *entry;
    char ranks[48];
    dm_format(ranks, sizeof ranks, "%s%ld", launch.may_have_more ? "at least " : "",
              launch.least_ranks);
    void *symbol = dm_load_module("mpi.so", "DIFFMIMO_MPI_MODULE", "dm_mpi_module", &why).symbol;
    if (!symbol)
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "started as %s MPI ranks, but without MPI each would repeat the "
                       "same run (%s); rebuild with MPI installed, or use --shard",
                       ranks, why.message);
    memcpy(&entry, &symbol, sizeof entry);
    if (!entry(DM_VERSION, job))
        return DM_FAIL(error, DM_UNAVAILABLE,
                       "MPI did not start, or its module is from another release");
    if (job->ranks.count > 1)
        return DM_OK;
    job->finish();
    *job = CLI_ALONE;
    return DM_FAIL(error, DM_UNAVAILABLE,
                   "started as %s ranks, but MPI sees one; use the mpirun of the "
                   "MPI that diffmimo was built with",
                   ranks);
}

/* The ranks of a machine take its GPUs in turn, or those that --device lists, and drive one each.
 */
static void take_gpu_in_turn(cli_settings *s, const dm_mpi_job *job)
{
    dm_gpu_list list = {.is_all = true};
    if (s->run.devices)
        dm_gpu_list_parse(s->run.devices, &list, NULL); /* which the parser has checked */
    if (list.is_all)
        dm_gpu_list_resolve(&list, dm_gpu_count(), NULL);
    if (s->run.devices && job->local_rank == 0 && list.count > (size_t)job->local_count)
        fprintf(stderr,
                "diffmimo: warning: each rank drives one GPU, so %zu of this machine's GPUs stay "
                "idle; start a rank for each\n",
                list.count - (size_t)job->local_count);
    s->run.device = list.count ? list.numbers[(size_t)job->local_rank % list.count] : 0;
    dm_format(s->device_of_rank, sizeof s->device_of_rank, "%d", s->run.device);
    s->run.devices = s->device_of_rank;
    s->all_devices = false;
}

/* Returns whether the rank runs on a GPU. A rank whose GPU fails under auto says so and takes the
 * CPU, since the others can carry on. */
static bool choose_backend(cli_settings *s, const dm_mpi_job *job)
{
    const bool is_named = s->run.devices && !s->all_devices;
    const bool is_auto = dm_backend_is_auto(s->run.backend);
    if (is_auto && !s->run.devices && cli_is_named(s->run.method, "importance")) {
        s->run.backend = dm_fastest_cpu_backend();
        return false;
    }
    take_gpu_in_turn(s, job);
    dm_error why;
    if (cli_resolve_auto(s, &why) != DM_OK && !is_named) {
        fprintf(stderr, "diffmimo: warning: rank %d runs on the CPU: %s\n", job->ranks.rank,
                why.message);
        s->run.backend = dm_fastest_cpu_backend();
    }
    const bool on_gpu = dm_backend_is_gpu(s->run.backend);
    if (is_auto && on_gpu)
        s->run.backend = "auto"; /* which leaves the sampled points to the CPU */
    return on_gpu;
}

/* Each CPU is divided among the ranks that may run on it, and the quota among them all. */
static int fair_threads(const dm_cpu_set *all, int ranks, int rank)
{
    double share = 0;
    for (int cpu = 0; cpu < DM_MAX_CPUS; cpu++) {
        if (!dm_cpu_set_has(&all[rank], cpu))
            continue;
        int claims = 0;
        for (int other = 0; other < ranks; other++)
            claims += dm_cpu_set_has(&all[other], cpu);
        share += 1.0 / claims;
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

static dm_status share_the_cpus(cli_settings *s, const dm_mpi_job *job, dm_error *error)
{
    const dm_cpu_set mine = dm_allowed_cpus();
    dm_cpu_set *all = calloc((size_t)job->local_count, sizeof *all);
    if (!all)
        return DM_OUT_OF_MEMORY(error);
    job->gather_local(&mine, all, sizeof mine);
    int busy = 0;
    for (int rank = 0; rank < job->local_count; rank++)
        busy += fair_threads(all, job->local_count, rank);
    note_idle_cpus(s, busy);
    if (!threads_are_chosen(s))
        s->run.threads = fair_threads(all, job->local_count, job->local_rank);
    free(all);
    return DM_OK;
}

typedef struct {
    int shard; /* -1 without one */
    int on_gpu;
} rank_facts;

/* Exchanges facts with the other ranks. Ranks that each have a shard of their own are a job array,
 * so they leave MPI again and run alone. */
static dm_status meet_the_others(cli_settings *s, bool on_gpu, dm_mpi_job *job, dm_error *error)
{
    const rank_facts mine = {.shard = s->run.shard_count ? s->run.shard_index : -1,
                             .on_gpu = on_gpu};
    rank_facts *all = calloc((size_t)job->ranks.count, sizeof *all);
    if (!all)
        return DM_OUT_OF_MEMORY(error);
    job->gather(&mine, all, sizeof mine);
    bool differ = false, all_sharded = true;
    for (int rank = 0; rank < job->ranks.count; rank++) {
        differ |= all[rank].shard != mine.shard;
        all_sharded &= all[rank].shard >= 0;
        s->gpu_ranks += all[rank].on_gpu;
    }
    free(all);
    if (differ && all_sharded) {
        job->finish();
        *job = CLI_ALONE;
    }
    return DM_OK;
}

dm_status cli_join_ranks(cli_settings *settings, dm_mpi_job *job, dm_error *error)
{
    const bool sharded = settings->run.shard_count > 0;
    const cli_launch launch = cli_find_launch(sharded ? &(dm_warnings){0} : settings->warnings);
    const bool may_have_others = launch.least_ranks > 1 || launch.may_have_more;
    dm_status status = DM_OK;
    if (may_have_others && (launch.is_mpirun || !sharded))
        status = start_mpi(launch, job, error);
    /* A shard can run alone, and so can a first rank that may be the only one. */
    if (status != DM_OK && !sharded && launch.least_ranks > 1)
        return status;
    if (job->ranks.count == 1) {
        if (launch.least_ranks == 1 && launch.is_mpirun)
            note_idle_cpus(settings, dm_default_threads());
        return DM_OK;
    }
    DM_TRY(share_the_cpus(settings, job, error));
    const bool on_gpu = choose_backend(settings, job);
    return meet_the_others(settings, on_gpu, job, error);
}

void cli_leave_ranks(const dm_mpi_job *job, int exit_status)
{
    if (job->ranks.count == 1)
        return;
    int stalled = 0;
    if (job->ranks.rank == 0)
        dm_ranks_dismiss(&job->ranks, &stalled, NULL);
    if (!stalled) {
        job->finish();
        return;
    }
    fflush(stdout);
    fprintf(stderr,
            "diffmimo: warning: %d of the ranks stalled, so the job is ended through MPI_Abort; "
            "the others did their work\n",
            stalled);
    job->abandon(exit_status);
}
