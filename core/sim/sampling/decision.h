/* One decision of a link, as a Gaussian vector: the earlier and the later samples of one antenna.
 */
#ifndef DM_CORE_SIM_SAMPLING_DECISION_H
#define DM_CORE_SIM_SAMPLING_DECISION_H

#include "core/sim/sampling/chance.h"
#include "core/sim/sampling/rivals.h"

enum { DM_MAX_SAMPLES = 2 * DM_MAX_ENTRIES }; /* in a received word, at one antenna */

typedef struct {
    double noise_variance; /* which its caller sets */
    double log_weight;     /* that makes up for how its state was drawn */
    size_t size;           /* of each half of the vector */
    /* Without noise, and at an antenna of strength 1. Only the lower triangle is set. */
    dm_complex covariance[4 * DM_MAX_SAMPLES * DM_MAX_SAMPLES];
    dm_complex mean[2 * DM_MAX_SAMPLES];
    /* The rival's matrix less the sent word's, with a word's subcarriers along the diagonal. */
    dm_complex difference[DM_MAX_SAMPLES * DM_MAX_SAMPLES];
} dm_decision;

static inline size_t dm_decision_size(const dm_link *link)
{
    return (size_t)link->code->book.slots * (size_t)link->code->book.subcarriers;
}

/* The data words of a frame. */
size_t dm_places(const dm_link *link);
/* Whether its channel has the same moments at all of them. */
bool dm_places_are_alike(const dm_link *link);
/* Whether the odds of a rival depend on the state X and the sent word, and not only on its class.
 */
bool dm_state_matters(const dm_link *link);

/* It draws the state, as a frame would have it at that place. */
void dm_decision_at(const dm_link *link, size_t place, dm_rivalry pair, dm_chance *chance,
                    dm_decision *decision);

#endif
