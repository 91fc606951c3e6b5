#ifndef DM_CORE_BACKEND_CPU_NAME_H
#define DM_CORE_BACKEND_CPU_NAME_H

#include "core/base/util.h"

/* Returns the folder under which /proc and /sys are looked for: DIFFMIMO_SYSTEM_ROOT, or else "". A
 * container may have its host's /proc and /sys mounted elsewhere. */
const char *dm_system_root(void);

/* Writes the CPU's name, and returns false if the system does not give one. */
bool dm_cpu_name(char *name, size_t size);

#endif
