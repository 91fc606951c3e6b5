/* Tells whether the precision of a link's arithmetic is fine enough for an SNR. */
#ifndef DM_CORE_SIM_CAVEATS_ROUNDING_H
#define DM_CORE_SIM_CAVEATS_ROUNDING_H

#include "core/link/frame/link.h"

/* Remembers what dm_rounding_may_matter has measured of a link's code, for the next SNR. Start from
 * (dm_rounding_check){.link = link}. */
typedef struct {
    const dm_link *link;
    bool code_is_measured;
    double least_singular_value;
} dm_rounding_check;

/* Whether single precision may raise a counted BER by more than about 1%. A sampled point does not
 * need this estimate, since its forecast measures the effect of rounding more exactly. */
bool dm_rounding_may_matter(dm_rounding_check *check, double snr_db);

/* Whether DM_CORRELATION_LOADING, which is added to the diagonal of a correlation matrix, may lower
 * the BER by more than about 1%. */
bool dm_loading_may_matter(const dm_link *link, double snr_db);

#endif
