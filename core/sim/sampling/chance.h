/* The random choices of one trial, made on the host from its frame's stream. */
#ifndef DM_CORE_SIM_SAMPLING_CHANCE_H
#define DM_CORE_SIM_SAMPLING_CHANCE_H

#include "core/link/chain/chain.h"
#include "ref/philox.h"

typedef struct {
    uint32_t counter[4], key[2], outputs[4];
    size_t left; /* of the outputs */
} dm_chance;

static inline dm_chance dm_chance_of(uint64_t seed, uint64_t frame)
{
    return (dm_chance){.counter = {0, DM_DRAW_CONTEXT, (uint32_t)frame, (uint32_t)(frame >> 32)},
                       .key = {(uint32_t)seed, (uint32_t)(seed >> 32)}};
}

static inline uint64_t dm_chance_bits(dm_chance *chance)
{
    if (!chance->left) {
        dm_ref_philox(chance->counter, chance->key, chance->outputs);
        chance->counter[0]++;
        chance->left = 4;
    }
    chance->left -= 2;
    return (uint64_t)chance->outputs[chance->left + 1] << 32 | chance->outputs[chance->left];
}

/* From 0 to count - 1, for a count of up to 2^32. */
static inline uint64_t dm_chance_below(dm_chance *chance, uint64_t count)
{
    return count > 1 ? dm_chance_bits(chance) % count : 0;
}

/* From 0 up to 1. */
static inline double dm_chance_share(dm_chance *chance)
{
    return (double)(dm_chance_bits(chance) >> 11) * 0x1p-53;
}

#endif
