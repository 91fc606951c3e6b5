/* Steering is importance sampling of the state itself.
 *
 * Under a line of sight, nearly all of a close pair's errors come from the few states X that turn
 * the direct part to where the two words differ least. A small group has so few states that those
 * come up at random. But the larger Weyl codes of rate 2 have hundreds of states, and products of a
 * user's words fill the whole unitary group. So for those codes, the last words of the product are
 * chosen among many random ones, by how likely they make an error. */
#ifndef DM_CORE_SIM_SAMPLING_STEERING_H
#define DM_CORE_SIM_SAMPLING_STEERING_H

#include "core/sim/sampling/state.h"

enum { DM_STEERED_WORDS = 2 };

static inline bool dm_is_steered(const dm_link *link)
{
    const dm_state_kind kind = dm_state_kind_of(&link->code->book);
    const bool has_many_states = kind == DM_STATE_MIXING_WIDELY || kind == DM_STATE_ARBITRARY;
    return has_many_states && link->channel.shaping && link->references;
}

typedef struct {
    const dm_link *link;
    double noise_variance;
    const dm_complex *state;      /* the product of the words before the steered ones */
    const dm_complex *difference; /* the rival's matrix minus the sent word's */
    size_t count;                 /* the number of words to steer: 1 or 2 */
} dm_steering;

/* Chooses the last words of a state, and returns ln of the weight that makes up for that choice. */
double dm_steer(const dm_steering *steering, dm_rng *rng, uint32_t words[DM_STEERED_WORDS]);
/* About the nanoseconds that dm_steer takes, or 0 for a link that is not steered. */
double dm_steering_cost(const dm_link *link);

/* The K-factor, times the number of receive antennas that the direct part counts for. */
double dm_sharpness(const dm_channel *channel);

#endif
