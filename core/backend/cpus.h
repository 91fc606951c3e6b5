/* The CPUs that this process may use. On a cluster or in a container, those are not all of the
 * machine's. */
#ifndef DM_CORE_BACKEND_CPUS_H
#define DM_CORE_BACKEND_CPUS_H

#include "core/base/util.h"

#include <sched.h>

enum { DM_MAX_THREADS = 1024 };

/* A dm_cpu_set holds four times as many CPUs as Linux can be built for. A plain cpu_set_t ends at
 * 1,024 CPUs, and Linux refuses it on a machine that could have more. */
enum { DM_MAX_CPUS = 32768 };
typedef struct {
    cpu_set_t parts[DM_MAX_CPUS / CPU_SETSIZE];
} dm_cpu_set;

bool dm_cpu_set_has(const dm_cpu_set *cpus, int cpu);
int dm_cpu_set_count(const dm_cpu_set *cpus);

/* The CPUs that this process may run on. Those are the calling thread's affinity, or all of
 * OpenMP's places if OpenMP has bound the thread to one of them. */
dm_cpu_set dm_allowed_cpus(void);
/* Keeps the calling thread on one CPU. Returns false if the system refuses. */
bool dm_pin_thread(int cpu);
/* Lets the calling thread, and a program that it starts, run on all of the allowed CPUs again. */
void dm_unbind_thread(void);

/* The number of CPUs that this process's whole job has on this machine: the CPUs that are online,
 * limited by the cpuset and the quota of its control group. */
int dm_job_cpus(void);

/* The default of --threads: OMP_NUM_THREADS, or else as many threads as the allowed CPUs and the
 * quota can keep busy. */
int dm_default_threads(void);

#endif
