/* A decision is the detection of one word. This file describes it as a Gaussian vector: the earlier
 * and the later samples at one receive antenna. */
#ifndef DM_CORE_SIM_SAMPLING_DECISION_H
#define DM_CORE_SIM_SAMPLING_DECISION_H

#include "core/sim/sampling/rivals.h"
#include "core/sim/sampling/state.h"

enum { DM_MAX_SAMPLES = 2 * DM_MAX_ENTRIES }; /* the most samples of one word at one antenna */

typedef struct {
    double noise_variance; /* set by the caller of dm_decision_at */
    double log_weight;     /* ln of the weight that makes up for steering the state */
    size_t size;           /* the number of earlier samples, and also of later ones */
    /* The vector's moments, without noise and at an antenna of power 1. Only the lower triangle of
     * the covariance is set. */
    dm_complex covariance[4 * DM_MAX_SAMPLES * DM_MAX_SAMPLES];
    dm_complex mean[2 * DM_MAX_SAMPLES];
    /* The rival's matrix minus the sent word's. A word that spans subcarriers has their matrices
     * along the diagonal. */
    dm_complex difference[DM_MAX_SAMPLES * DM_MAX_SAMPLES];
} dm_decision;

static inline size_t dm_decision_size(const dm_link *link)
{
    return (size_t)link->code->book.slots * (size_t)link->code->book.subcarriers;
}

/* The number of places in a frame. A place is the position of one data word. */
size_t dm_places(const dm_link *link);
/* Whether the link's channel has the same moments at every place of a frame. */
bool dm_places_are_alike(const dm_link *link);

/* Names one decision of a link. */
typedef struct {
    size_t place; /* the place of the word in its frame */
    /* In a flat link, the decision gets the state that a word at this place would have. That is
     * `place` itself, except in some of the bounds that a plan is made from. */
    size_t state_place;
    dm_rivalry pair;
    bool precise; /* use the words in double precision, and not as the kernels hold them */
} dm_decision_case;

/* Draws the state of a decision with `rng`, and writes the decision's moments. */
void dm_decision_at(const dm_link *link, dm_decision_case which, dm_rng *rng,
                    dm_decision *decision);

#endif
