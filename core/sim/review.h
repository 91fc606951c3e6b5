/* Reviews each point of a run when it ends, and gives it the caveats that depend on what its frames
 * have shown. */
#ifndef DM_CORE_SIM_REVIEW_H
#define DM_CORE_SIM_REVIEW_H

#include "core/sim/caveats/rounding.h"
#include "core/sim/crew.h"

typedef struct {
    const dm_link *link;
    dm_listener listener;
    bool is_rounded; /* the frames are simulated in single precision, at least in part */
    dm_rounding_check rounding;
    dm_culprits *culprits; /* NULL unless the link has a user's gains */
    bool has_warned_of_floor;
} dm_review;

/* Opens the review of a crew's run, before any of its threads works. Close the review after the
 * crew, even if this fails. */
dm_status dm_review_open(dm_review *review, const dm_link *link, dm_crew *crew,
                         dm_listener listener, dm_error *error);
void dm_review_close(dm_review *review);

void dm_review_begin_point(dm_review *review, const dm_point_counts *counts);
void dm_review_point(dm_review *review, dm_point_counts *counts);

#endif
