/* The names and the versions of the random streams. */
#ifndef DM_CORE_BACKEND_GENERATOR_H
#define DM_CORE_BACKEND_GENERATOR_H

#include "backend/stream.h"
#include "core/base/option.h"

/* The name of a dm_generator, as --rng has it; NULL past the last generator. */
static inline const char *dm_generator_name(size_t generator)
{
    static const char *const names[DM_GENERATORS] = {"philox", "fast"};
    return generator < DM_GENERATORS ? names[generator] : NULL;
}

/* Finds the generator that has this name. NULL stands for Philox. */
static inline dm_status dm_choose_generator(const char *name, dm_generator *generator,
                                            dm_error *error)
{
    int chosen = DM_PHILOX;
    if (name)
        DM_TRY(dm_choose_name("--rng", name, dm_generator_name, &chosen, error));
    *generator = (dm_generator)chosen;
    return DM_OK;
}

/* The version by which result files know a generator's stream. The version fixes what each frame
 * draws, and where in its stream. */
static inline uint64_t dm_stream_version(dm_generator generator)
{
    return (uint64_t)generator + 1;
}

/* The name of the generator of a stream's version; NULL if this release has no such stream. */
static inline const char *dm_stream_name(uint64_t version)
{
    return dm_generator_name(version - 1);
}

#endif
