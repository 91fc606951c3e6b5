/* Estimates when single precision biases a BER.
 *
 * An error of size e in a metric changes the probability that a rival word wins by about the factor
 * exp(theta e), where theta is one over the noise in the difference of two matrices. The error
 * grows with the energy of the samples. Where two words differ well in every dimension, a rival
 * wins only in a deep fade, in which that energy is as small as the noise. A dimension in which the
 * words hardly differ keeps its energy, and there rounding takes over as the noise falls. */
#include "core/sim/caveats/rounding.h"
#include "core/code/geometry.h"
#include "core/link/chain/detector.h"
#include "core/sim/sampling/forecast.h"

#include <math.h>

/* The least mean square error of what the detector compares a matrix with, anywhere in a frame. */
static double least_reference_error(const dm_link *link, double noise_variance)
{
    enum { STEPS_TRIED = 64 };
    if (link->detector->takes_plain_words)
        return 0;
    if (link->channel.own_gains)
        return noise_variance;
    if (link->ofdm)
        return noise_variance + (link->ofdm->order.at ? link->ofdm->order.least : 0);
    double least = INFINITY;
    for (size_t step = link->references; step < link->steps; step += 1 + link->steps / STEPS_TRIED)
        least = fmin(least, dm_prediction_error(link, step, noise_variance));
    return least;
}

bool dm_rounding_may_matter(dm_rounding_check *check, double snr_db)
{
    const dm_link *link = check->link;
    const double noise_variance = pow(10, -snr_db / 10);
    const double energy = 2 * (double)(dm_decision_size(link) * link->rx);
    if (DM_SINGLE_ROUNDING * energy / noise_variance <= DM_MOST_ROUNDING)
        return false;
    const double theta = 1 / (noise_variance + least_reference_error(link, noise_variance));
    const double rounding = DM_SINGLE_ROUNDING * energy * theta;
    if (rounding <= DM_MOST_ROUNDING)
        return false;
    if (!check->code_is_measured)
        check->least_singular_value = dm_code_least_singular_value(link->code);
    check->code_is_measured = true;
    const double fade = 1 + theta * pow(check->least_singular_value, 2) / 4;
    return rounding / fade > DM_MOST_ROUNDING;
}

/* The antennas' independent directions that have no more power than the loading gives them. */
static size_t empty_directions(const dm_correlation *correlation, size_t antennas)
{
    size_t empty = 0;
    for (size_t i = 0; correlation->matrix && i < antennas; i++)
        empty += correlation->strengths[i] < 2 * DM_CORRELATION_LOADING;
    return empty;
}

/* Each empty direction is a branch of diversity, whose SNR is the loading times the other end's
 * power over the noise. */
bool dm_loading_may_matter(const dm_link *link, double snr_db)
{
    const dm_channel *channel = &link->channel;
    const size_t branches = empty_directions(&channel->tx_correlation, link->tx) * link->rx +
                            empty_directions(&channel->rx_correlation, link->rx) * link->tx;
    return (double)branches * DM_CORRELATION_LOADING * pow(10, snr_db / 10) > 0.01;
}
