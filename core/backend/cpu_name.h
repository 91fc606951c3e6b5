#ifndef DM_CORE_BACKEND_CPU_NAME_H
#define DM_CORE_BACKEND_CPU_NAME_H

#include "core/base/util.h"

/* The folder that stands for / in finding /proc and /sys: DIFFMIMO_SYSTEM_ROOT, or else "". A
 * container may have its host's mounted elsewhere. */
const char *dm_system_root(void);

/* Writes the CPU's name, and returns false if the system tells none. */
bool dm_cpu_name(char *name, size_t size);

#endif
