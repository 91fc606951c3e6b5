/* The CPUs that this process may use, which on a cluster or in a container are not all of them. */
#ifndef DM_CORE_BACKEND_CPUS_H
#define DM_CORE_BACKEND_CPUS_H

#include "core/base/util.h"

#include <sched.h>

enum { DM_MAX_THREADS = 1024 };

/* Its affinity; or OpenMP's places, where that has bound the calling thread to one of them. */
cpu_set_t dm_allowed_cpus(void);
/* Lets the calling thread, and a program that it starts, run on all of those again. */
void dm_unbind_thread(void);

/* The CPUs of its whole job on this machine: those online, within its group's cpuset and quota. */
int dm_job_cpus(void);

/* OMP_NUM_THREADS, or else as many as the allowed CPUs and the quota can keep busy. */
int dm_default_threads(void);

#endif
