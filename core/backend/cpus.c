#include "core/backend/cpus.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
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

/* A folder of a control group, from which the groups above it are reached by cutting the path. */
typedef struct {
    char path[PATH_MAX];
    size_t root_length;
} cgroup;

/* In version 1, each controller has a tree of its own; "" names the one tree of version 2. */
static cgroup find_cgroup(const char *controller)
{
    cgroup group = {0};
    char line[PATH_MAX], wanted[32];
    dm_format(group.path, sizeof group.path, "/sys/fs/cgroup/%s", controller);
    group.root_length = strlen(group.path);
    dm_format(wanted, sizeof wanted, ",%s,", controller);
    FILE *file = fopen("/proc/self/cgroup", "re");
    while (file && fgets(line, sizeof line, file)) {
        char *names = strchr(line, ':'), *path = names ? strchr(names + 1, ':') : NULL;
        if (!path)
            continue;
        *names = *path = ',';
        if (memmem(names, (size_t)(path - names) + 1, wanted, strlen(wanted)))
            dm_append(group.path, sizeof group.path, "%.*s", (int)strcspn(path + 1, "\n"),
                      path + 1);
    }
    if (file)
        fclose(file);
    return group;
}

static bool go_up(cgroup *group)
{
    char *slash = strrchr(group->path + group->root_length, '/');
    if (slash)
        *slash = '\0';
    return slash != NULL;
}

static bool read_setting(const cgroup *group, const char *name, char *text, int size)
{
    char path[PATH_MAX + 32];
    dm_format(path, sizeof path, "%s/%s", group->path, name);
    FILE *file = fopen(path, "re");
    const bool found = file && fgets(text, size, file);
    if (file)
        fclose(file);
    return found;
}

static double quota_of(const cgroup *group)
{
    char time[64], period[64], *end = time;
    long allowed = 0, of = 0;
    if (read_setting(group, "cpu.max", time, sizeof time)) {
        allowed = strtol(time, &end, 10); /* "max" is 0 */
        of = strtol(end, NULL, 10);
    } else if (read_setting(group, "cpu.cfs_quota_us", time, sizeof time) &&
               read_setting(group, "cpu.cfs_period_us", period, sizeof period)) {
        allowed = strtol(time, NULL, 10);
        of = strtol(period, NULL, 10);
    }
    return allowed > 0 && of > 0 ? (double)allowed / (double)of : (double)INFINITY;
}

double dm_cpu_quota(void)
{
    static const char *const controllers[] = {"", "cpu"};
    double least = INFINITY;
    for (size_t i = 0; i < DM_COUNT(controllers); i++) {
        cgroup group = find_cgroup(controllers[i]);
        do
            least = fmin(least, quota_of(&group));
        while (go_up(&group));
    }
    return least;
}

/* How many CPUs a list such as "0-3,8" names. */
static long count_listed(const char *list)
{
    long count = 0;
    for (char *end; *list >= '0' && *list <= '9'; list = end + (*end == ',')) {
        const long first = strtol(list, &end, 10);
        const long last = *end == '-' ? strtol(end + 1, &end, 10) : first;
        count += last - first + 1;
    }
    return count;
}

int dm_job_cpus(void)
{
    char list[4096] = "";
    const cgroup unified = find_cgroup(""), separate = find_cgroup("cpuset");
    if (!read_setting(&unified, "cpuset.cpus.effective", list, sizeof list))
        read_setting(&separate, "cpuset.cpus", list, sizeof list);
    const long listed = count_listed(list);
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
