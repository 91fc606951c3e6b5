#include "core/backend/cpus.h"
#include "core/backend/cgroup.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

bool dm_cpu_set_has(const dm_cpu_set *cpus, int cpu)
{
    return CPU_ISSET_S(cpu, sizeof *cpus, cpus->parts);
}

int dm_cpu_set_count(const dm_cpu_set *cpus)
{
    return CPU_COUNT_S(sizeof *cpus, cpus->parts);
}

static void add_cpu(dm_cpu_set *cpus, int cpu)
{
    CPU_SET_S(cpu, sizeof *cpus, cpus->parts);
}

static void add_place(dm_cpu_set *cpus, int place)
{
    const int count = omp_get_place_num_procs(place);
    int *ids = calloc((size_t)count, sizeof *ids);
    if (!ids)
        return;
    omp_get_place_proc_ids(place, ids);
    for (int i = 0; i < count; i++)
        add_cpu(cpus, ids[i]);
    free(ids);
}

dm_cpu_set dm_allowed_cpus(void)
{
    dm_cpu_set cpus = {0};
    const int places = omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_places();
    for (int place = 0; place < places; place++)
        add_place(&cpus, place);
    if (dm_cpu_set_count(&cpus) || sched_getaffinity(0, sizeof cpus, cpus.parts) == 0)
        return cpus;
    for (int cpu = 0; cpu < omp_get_num_procs(); cpu++) /* a sandbox may forbid sched_getaffinity */
        add_cpu(&cpus, cpu);
    return cpus;
}

bool dm_pin_thread(int cpu)
{
    dm_cpu_set only = {0};
    add_cpu(&only, cpu);
    return sched_setaffinity(0, sizeof only, only.parts) == 0;
}

void dm_unbind_thread(void)
{
    const dm_cpu_set cpus = dm_allowed_cpus();
    sched_setaffinity(0, sizeof cpus, cpus.parts);
}

int dm_job_cpus(void)
{
    const long listed = dm_cpuset_size();
    const long cpus = listed > 0 ? listed : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmin((double)cpus, ceil(dm_cpu_quota()));
}

int dm_default_threads(void)
{
    double threads = fmin(omp_get_max_threads(), DM_MAX_THREADS);
    if (!getenv("OMP_NUM_THREADS")) {
        const dm_cpu_set cpus = dm_allowed_cpus();
        threads = fmin(threads, fmin(dm_cpu_set_count(&cpus), ceil(dm_cpu_quota())));
    }
    return (int)fmin(threads, omp_get_thread_limit());
}
