#include "core/base/util.h"

#include <string.h>
#include <time.h>

const char *dm_version(void)
{
    return DM_VERSION;
}

static dm_status read_size(const void *theirs, size_t first_size, size_t our_size, size_t *size,
                           dm_error *error)
{
    const size_t largest = dm_max(4096, our_size);
    memcpy(size, theirs, sizeof *size);
    if (*size < first_size || *size > largest)
        return DM_REFUSE(error, "a struct's size field is %zu; set it to the struct's sizeof",
                         *size);
    return DM_OK;
}

dm_status dm_take_struct(void *ours, size_t our_size, const void *theirs, size_t first_size,
                         dm_error *error)
{
    size_t size;
    DM_TRY(read_size(theirs, first_size, our_size, &size, error));
    for (size_t i = our_size; i < size; i++)
        if (((const char *)theirs)[i])
            return DM_REFUSE(error, "an option is set that diffmimo " DM_VERSION " does not have");
    memset(ours, 0, our_size);
    memcpy(ours, theirs, dm_min(size, our_size));
    return DM_OK;
}

dm_status dm_give_struct(void *theirs, const void *ours, size_t our_size, size_t first_size,
                         dm_error *error)
{
    size_t size;
    DM_TRY(read_size(theirs, first_size, our_size, &size, error));
    memset(theirs, 0, size);
    memcpy(theirs, ours, dm_min(size, our_size));
    memcpy(theirs, &size, sizeof size);
    return DM_OK;
}

uint64_t dm_hash_text(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001B3);
    return hash;
}

double dm_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
