/* What every file needs: text.h, structs that can grow, a hash and the clock. */
#ifndef DM_CORE_BASE_UTIL_H
#define DM_CORE_BASE_UTIL_H

#include "core/base/text.h"

/* Copies a caller's growable struct over a zeroed one of ours, and back. `first_size` is its size
 * in the first release. */
dm_status dm_take_struct(void *ours, size_t our_size, const void *theirs, size_t first_size,
                         dm_error *error);
dm_status dm_give_struct(void *theirs, const void *ours, size_t our_size, size_t first_size,
                         dm_error *error);
#define DM_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))

/* FNV-1a, to be chained from DM_HASH_START. */
#define DM_HASH_START UINT64_C(0xCBF29CE484222325)
uint64_t dm_hash_text(uint64_t hash, const char *text);

double dm_now(void);

#endif
