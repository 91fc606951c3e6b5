/* What built this, and what it runs on. */
#ifndef DM_CORE_BACKEND_MACHINE_H
#define DM_CORE_BACKEND_MACHINE_H

#include "backend/backend.h"
#include "core/io/json.h"

/* Bytes of data cache at level 1 to 3; 0 if unknown. */
size_t dm_cache_bytes(int level);

void dm_describe_build(dm_json into);
/* `gpu` is all zeroes if none is in use. */
void dm_describe_machine(const dm_device_info *gpu, dm_json into);

#endif
