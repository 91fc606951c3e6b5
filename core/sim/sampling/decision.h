/* One decision of a link, as a Gaussian vector: the earlier and the later samples of one antenna.
 */
#ifndef DM_CORE_SIM_SAMPLING_DECISION_H
#define DM_CORE_SIM_SAMPLING_DECISION_H

#include "core/sim/sampling/rivals.h"
#include "core/sim/sampling/state.h"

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

/* Which decision of a link is meant. */
typedef struct {
    size_t place; /* in the frame */
    /* The place of a flat frame whose state it has. That is its own, except in a plan's guesses. */
    size_t state_place;
    dm_rivalry pair;
    bool precise; /* words in double precision, and not as the kernels hold them */
} dm_decision_case;

/* Draws the case's state, and finds its moments. */
void dm_decision_at(const dm_link *link, dm_decision_case which, dm_rng *rng,
                    dm_decision *decision);

#endif
