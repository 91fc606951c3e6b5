/* A generator for the random choices of one trial, which are made on the host. It reads the Philox
 * stream of the trial's frame. */
#ifndef DM_CORE_SIM_SAMPLING_RNG_H
#define DM_CORE_SIM_SAMPLING_RNG_H

#include "core/link/chain/chain.h"
#include "ref/philox.h"

typedef struct {
    uint32_t counter[4], key[2], outputs[4];
    size_t left; /* the number of outputs that have not been used yet */
} dm_rng;

static inline dm_rng dm_rng_of(uint64_t seed, uint64_t frame)
{
    return (dm_rng){.counter = {0, DM_DRAW_CONTEXT, (uint32_t)frame, (uint32_t)(frame >> 32)},
                    .key = {(uint32_t)seed, (uint32_t)(seed >> 32)}};
}

static inline uint64_t dm_rng_bits(dm_rng *rng)
{
    if (!rng->left) {
        dm_ref_philox(rng->counter, rng->key, rng->outputs);
        rng->counter[0]++;
        rng->left = 4;
    }
    rng->left -= 2;
    return (uint64_t)rng->outputs[rng->left + 1] << 32 | rng->outputs[rng->left];
}

/* A random whole number from 0 to count - 1, for a count of up to 2^32. */
static inline uint64_t dm_rng_below(dm_rng *rng, uint64_t count)
{
    return count > 1 ? dm_rng_bits(rng) % count : 0;
}

/* A random number that is at least 0 and below 1. */
static inline double dm_rng_uniform(dm_rng *rng)
{
    return (double)(dm_rng_bits(rng) >> 11) * 0x1p-53;
}

#endif
