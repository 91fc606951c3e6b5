/* A link: a scheme, its antennas, its code and its channel. docs/models.md has the mathematics. */
#ifndef DIFFMIMO_LINK_H
#define DIFFMIMO_LINK_H

#include "diffmimo/base.h"

typedef struct dm_link dm_link;

/* Each field is the option of `diffmimo ber` of the same name, and has its default. Setting one
 * that does not apply to the scheme is an error. */
typedef struct {
    size_t size;
    const char *scheme;
    int tx, rx, rate;
    const char *code; /* "16:1,3,5,7" */

    const char *channel;
    int coherence, half_width;
    double doppler, speed_m_s, carrier_hz, symbol_time_s;

    const char *profile, *domain;
    int subcarriers, fft, cp;
    double bandwidth_hz;

    int gamma;
    const char *order;
    bool prune, coherent;

    /* Set these where a zero is meant, and not the default. */
    bool has_doppler, has_speed, has_cp;
    uint64_t order_seed; /* of the greedy order's first group */
} dm_link_options;

DM_API dm_status dm_link_create(const dm_link_options *options, dm_link **link, dm_error *error);
DM_API void dm_link_free(dm_link *link);

/* Data bits per channel use: SNR over Eb/N0. */
DM_API double dm_link_rate(const dm_link *link);
DM_API uint64_t dm_link_bits_per_frame(const dm_link *link);
/* What is valid about the link but may not be meant, such as a short prefix; NULL past the last. */
DM_API const char *dm_link_warning(const dm_link *link, size_t index);

typedef struct {
    size_t size;
    size_t groups, lanes;
    const int32_t *subcarriers;  /* [groups][lanes], owned by the link */
    double mismatch;             /* Phi */
    double min_mismatch;         /* Delta_0 */
    const double *step_mismatch; /* [groups]: of the step into each group; the first is 0 */
    size_t smooth_steps;         /* those at Delta_0, which pruning keeps */
    double lane_correlation;     /* mean |correlation|^2 between lanes of one antenna */
} dm_order_info;

/* The subcarrier order of a dsfm link. Set info->size first. */
DM_API dm_status dm_link_order(const dm_link *link, dm_order_info *info, dm_error *error);

#endif
