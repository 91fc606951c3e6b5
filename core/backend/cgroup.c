#include "core/backend/cgroup.h"
#include "core/base/util.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A folder of a control group, from which the groups above it are reached by cutting the path. */
typedef struct {
    char path[PATH_MAX];
    size_t root_length;
} cgroup;

/* Finds this process's group for a controller. In version 1 of control groups, each controller has
 * a tree of its own. The controller "" names the single tree of version 2. */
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
        allowed = strtol(time, &end, 10); /* "max", which means no quota, reads as 0 */
        of = strtol(end, NULL, 10);
    } else if (read_setting(group, "cpu.cfs_quota_us", time, sizeof time) &&
               read_setting(group, "cpu.cfs_period_us", period, sizeof period)) {
        allowed = strtol(time, NULL, 10);
        of = strtol(period, NULL, 10);
    }
    return allowed > 0 && of > 0 ? (double)allowed / (double)of : (double)INFINITY;
}

static double memory_limit_of(const cgroup *group)
{
    char text[64];
    double bytes;
    const bool found = read_setting(group, "memory.max", text, sizeof text) ||
                       read_setting(group, "memory.limit_in_bytes", text, sizeof text);
    /* The file says "max" if there is no limit. */
    return found && dm_read_number(text, &bytes) ? bytes : (double)INFINITY;
}

/* The least limit of this process's group and of those above it, in either version's tree. */
static double least_limit(const char *controller, double (*limit_of)(const cgroup *group))
{
    const char *const trees[] = {"", controller};
    double least = INFINITY;
    for (size_t i = 0; i < DM_COUNT(trees); i++) {
        cgroup group = find_cgroup(trees[i]);
        do
            least = fmin(least, limit_of(&group));
        while (go_up(&group));
    }
    return least;
}

double dm_cpu_quota(void)
{
    return least_limit("cpu", quota_of);
}

double dm_memory_limit_bytes(void)
{
    return least_limit("memory", memory_limit_of);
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

long dm_cpuset_size(void)
{
    char list[4096] = "";
    const cgroup unified = find_cgroup(""), separate = find_cgroup("cpuset");
    if (!read_setting(&unified, "cpuset.cpus.effective", list, sizeof list))
        read_setting(&separate, "cpuset.cpus", list, sizeof list);
    return count_listed(list);
}
