/* Describes this build and the machine that it runs on, for result files. */
#ifndef DM_CORE_BACKEND_MACHINE_H
#define DM_CORE_BACKEND_MACHINE_H

#include "backend/backend.h"
#include "core/io/json.h"

/* The bytes of the CPU's data cache at a level from 1 to 3; 0 if unknown. */
size_t dm_cache_bytes(int level);

void dm_describe_build(dm_json into);
/* Adds the CPU, its caches, any GPU and a fingerprint of them all to a JSON object. `gpu` is all
 * zeros if no GPU is in use. */
void dm_describe_machine(const dm_device_info *gpu, dm_json into);
/* Adds one of several GPUs, which has the number `device`, to a JSON object of its own. */
void dm_describe_gpu(int device, const dm_device_info *gpu, dm_json into);

#endif
