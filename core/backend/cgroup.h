/* The limits that this process's control group sets, as in a container or a cluster's job. */
#ifndef DM_CORE_BACKEND_CGROUP_H
#define DM_CORE_BACKEND_CGROUP_H

/* The CPUs' worth of time that the group may take; infinite without a quota. */
double dm_cpu_quota(void);
/* How many CPUs the group's cpuset has; 0 if that is unknown. */
long dm_cpuset_size(void);
/* The bytes of memory that the group may hold; infinite without a limit. */
double dm_memory_limit_bytes(void);

#endif
