/* The second moments of a link's gains, at the places of its words. */
#ifndef DM_CORE_LINK_FRAME_MOMENTS_H
#define DM_CORE_LINK_FRAME_MOMENTS_H

#include "core/link/frame/link.h"

/* E[h h'*], for a drawn flat channel's gains at the first symbols of two matrices. */
dm_complex dm_flat_moment(const dm_link *link, size_t step, size_t other_step);

/* The moments of a gain h at a word's matrix, and of the gain h' at the matrix before it. In OFDM
 * they are means over the word's subcarriers. */
typedef struct {
    double power, earlier_power;
    double correlation; /* Re E[h h'*] */
} dm_pair_moments;

/* The moments of a drawn channel at the word of this number, which must not be a reference's. */
dm_pair_moments dm_drawn_moments(const dm_link *link, size_t word);
/* A user's gains have no distribution. This gives their moments as means over all words of some of
 * their entries, which are spread evenly and hold about a million gains. */
dm_pair_moments dm_measured_moments(const dm_link *link);

#endif
