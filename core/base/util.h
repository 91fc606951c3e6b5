/* What nearly every file needs: errors and text, structs that can grow, a hash and the clock. */
#ifndef DM_CORE_BASE_UTIL_H
#define DM_CORE_BASE_UTIL_H

#include "core/base/text.h"

/* Copies a caller's struct, whose first field is its size, into ours. Fields that the caller's
 * release lacks become zero, and a set field that our release lacks is refused. `first_size` is the
 * struct's size in the first release that had it. */
dm_status dm_take_struct(void *ours, size_t our_size, const void *theirs, size_t first_size,
                         dm_error *error);
/* Copies our struct into a caller's, as far as the size in the caller's first field reaches. */
dm_status dm_give_struct(void *theirs, const void *ours, size_t our_size, size_t first_size,
                         dm_error *error);
/* The bytes of a struct up to the end of one of its fields. */
#define DM_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))

/* The FNV-1a hash. Start from DM_HASH_START, and pass each result on to hash more text. */
#define DM_HASH_START UINT64_C(0xCBF29CE484222325)
uint64_t dm_hash_text(uint64_t hash, const char *text);

/* The seconds on a clock that never goes back. */
double dm_now(void);

#endif
