#include "core/sim/review.h"
#include "core/link/hidden_floor.h"

#include <stdlib.h>
#include <string.h>

dm_status dm_review_open(dm_review *review, const dm_link *link, dm_crew *crew,
                         dm_listener listener, dm_error *error)
{
    /* The reference works in double precision, except that it has a user's words in single. */
    const char *backend = dm_engine_device(&crew->engines[0])->backend->name;
    *review = (dm_review){.link = link,
                          .listener = listener,
                          .is_rounded = strcmp(backend, "ref") != 0 || link->code->precise_words,
                          .rounding = {.link = link}};
    if (!link->channel.own_gains || link->span > 1) /* a trial's errors have no one culprit */
        return DM_OK;
    review->culprits = dm_culprits_create(link->channel.own_gains);
    dm_crew_report_to(crew, review->culprits);
    return review->culprits ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_review_close(dm_review *review)
{
    free(review->culprits);
    review->culprits = NULL;
}

void dm_review_begin_point(dm_review *review, const dm_point_counts *counts)
{
    if (review->culprits)
        dm_culprits_begin(review->culprits, dm_noise_variance_at(counts->snr_db));
}

/* The hidden floor is the link's and not the point's, so it is told once, and not kept in the file.
 */
static void review_floor(dm_review *review, const dm_point_counts *counts)
{
    const dm_link *link = review->link;
    if (review->has_warned_of_floor || !counts->blocks ||
        dm_point_interval(counts, dm_link_most_errors(link)).high >= link->hidden_floor)
        return;
    dm_tell(review->listener, "%g dB: %s", counts->snr_db, dm_hidden_floor_warning);
    review->has_warned_of_floor = true;
}

/* A resumed point keeps what its earlier run has found, unless this run has seen enough to tell. */
static void review_gains(const dm_review *review, dm_point_counts *counts)
{
    const dm_finding finding = dm_culprits_finding(review->culprits);
    if (finding == DM_FEW_CULPRITS)
        counts->caveats |= DM_FEW_GAINS;
    if (finding == DM_MANY_CULPRITS)
        counts->caveats &= ~(unsigned)DM_FEW_GAINS;
}

void dm_review_point(dm_review *review, dm_point_counts *counts)
{
    review_floor(review, counts);
    if (dm_loading_may_matter(review->link, counts->snr_db))
        counts->caveats |= DM_LOADING;
    if (dm_is_sampled(counts->method))
        return;
    if (counts->stop == DM_PRECISION || counts->stop == DM_FRAME_ERRORS)
        counts->caveats &= ~(unsigned)DM_PLAN_CUT_SHORT; /* counting was enough */
    if (review->is_rounded && counts->tally.bit_errors &&
        dm_rounding_may_matter(&review->rounding, counts->snr_db))
        counts->caveats |= DM_ROUNDING;
    if (review->culprits)
        review_gains(review, counts);
}
