#include "core/backend/cpus.h"
#include "core/backend/cgroup.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

cpu_set_t dm_allowed_cpus(void)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    const int places = omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_places();
    for (int place = 0; place < places; place++) {
        int ids[CPU_SETSIZE];
        const int count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            continue;
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < count; i++)
            CPU_SET(ids[i], &cpus);
    }
    /* A machine with more CPUs than a set holds refuses the call. */
    if (!CPU_COUNT(&cpus) && sched_getaffinity(0, sizeof cpus, &cpus) != 0)
        memset(&cpus, 0xFF, sizeof cpus);
    return cpus;
}

void dm_unbind_thread(void)
{
    const cpu_set_t cpus = dm_allowed_cpus();
    sched_setaffinity(0, sizeof cpus, &cpus);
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
        const cpu_set_t cpus = dm_allowed_cpus();
        threads = fmin(threads, fmin(CPU_COUNT(&cpus), ceil(dm_cpu_quota())));
    }
    return (int)fmin(threads, omp_get_thread_limit());
}
