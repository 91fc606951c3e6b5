/* The estimate of a channel from a frame's pilots, with the least mean square error.
 *
 * A channel is a few draws times known weights. So the receiver estimates those draws, and then
 * makes its channel from them as the true one was made. That is the same estimate as weighing the
 * pilots anew for every word, and its cost grows with the frame's length, not with its square. */
#ifndef DM_CORE_LINK_FRAME_PILOTS_H
#define DM_CORE_LINK_FRAME_PILOTS_H

#include "core/link/frame/link.h"

/* The shape of the table that turns the pilots' samples into draws. It is the response kernel's
 * phasors[draw][antenna][sample]. All transmit antennas of a flat link share one set of weights,
 * and the draws of DSFM are the gains of its paths. */
typedef struct {
    size_t draws, antennas;
    size_t samples; /* the pilots' samples of one gain */
} dm_pilot_table;

dm_pilot_table dm_pilot_table_of(const dm_link *link);
/* Writes the table's complex weights. Returns false if memory runs out. */
bool dm_pilot_weights(const dm_link *link, double noise_variance, float *weights);
/* Writes the mean square error of the estimate at each of some words, which in DSFM is a mean over
 * the word's lanes. Returns false if memory runs out. */
bool dm_pilot_errors(const dm_link *link, double noise_variance, dm_word_range words,
                     double *errors);
/* The mean square error of a flat link's estimate, at the matrix that its chain takes as `step`. It
 * is NaN if memory runs out. */
double dm_pilot_error(const dm_link *link, size_t step, double noise_variance);

#endif
