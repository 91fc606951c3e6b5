#include "core/sim/sampling/guide.h"
#include "core/link/chain/detector.h"
#include "core/sim/sampling/steering.h"

#include <math.h>

dm_guide dm_guide_of(const dm_link *link, const dm_decision *d)
{
    const size_t size = d->size, dimension = 2 * size;
    const double earlier_noise = link->detector->knows_channel ? 0 : d->noise_variance;
    double earlier = earlier_noise, later = d->noise_variance, cross = 0;
    for (size_t i = 0; i < size; i++) {
        earlier += creal(d->covariance[i * dimension + i]) / (double)size;
        later += creal(d->covariance[(size + i) * dimension + size + i]) / (double)size;
        const dm_complex *row = d->covariance + (size + i) * dimension;
        cross += creal(dm_inner(row, row, size)) / (double)size;
    }
    /* (1 - rho)^2 / rho is the inverse of the SNR of the differences. */
    const double inverse_snr =
        4 * fmin(fmax(earlier * later / fmax(cross, 1e-30) - 1, d->noise_variance), 1e6);
    const double difference_noise =
        fmax(earlier + later - 2 * sqrt(cross), earlier_noise + d->noise_variance);
    return (dm_guide){.link = link,
                      .shrinkage = 2 / (2 + inverse_snr + sqrt(inverse_snr * (4 + inverse_snr))),
                      .gamma = (1 - link->channel.profile.direct_share) / (4 * difference_noise)};
}

/* Whether a pair meets the channel in the same way whatever was sent before it. */
static bool state_is_fixed(const dm_link *link)
{
    return link->detector->takes_plain_words || !dm_state_matters(link);
}

/* Whether the channel favours some transmit directions, whatever the state is. A line of sight
 * does, and so does transmit correlation if words are sent as they are. */
static bool has_directions(const dm_link *link)
{
    const dm_channel *channel = &link->channel;
    return channel->shaping || (channel->tx_correlation.matrix &&
                                link->detector->takes_plain_words && dm_state_matters(link));
}

double dm_guide_cost(const dm_link *link)
{
    const dm_codebook *book = &link->code->book;
    return book->subcarriers * (60 + pow(book->slots, 3)) * (has_directions(link) ? 3 : 1);
}

/* The greatest eigenvalue of (L L^H)^-1, by inverse iteration from a vector that no code favours.
 */
static double greatest_of_inverse(size_t order, const dm_complex *lower)
{
    enum { ITERATIONS = 5 };
    dm_complex x[DM_MAX_ENTRIES];
    for (size_t i = 0; i < order; i++)
        x[i] = dm_complex_of(1 + 0.37 * (double)(i * i % 5), 0.61 * (double)(i * 7 % 11) - 2);
    for (int iteration = 1; iteration < ITERATIONS; iteration++) {
        dm_solve_lower(order, lower, x);
        dm_solve_adjoint(order, lower, x);
    }
    const double length = creal(dm_inner(x, x, order));
    dm_solve_lower(order, lower, x);
    return creal(dm_inner(x, x, order)) / length;
}

/* With S = I + gamma E R E^H for the transposed difference E, and m = E (1, ..., 1)^T, Chernoff's
 * bound is det(S)^-rx exp(-sharpness gamma m^H S^-1 m). If the state rotates the line of sight, the
 * bound takes the worst direction that the line of sight could have, so that no class is
 * overlooked. */
static double directed_log_bound(const dm_guide *guide, const dm_complex *difference)
{
    const dm_link *link = guide->link;
    const size_t order = (size_t)link->code->book.slots;
    dm_complex rows[DM_MAX_MATRIX], lower[DM_MAX_MATRIX], mean[DM_MAX_ENTRIES];
    for (size_t slot = 0; slot < order; slot++) {
        dm_complex *row = rows + slot * order;
        mean[slot] = 0;
        for (size_t m = 0; m < order; m++) {
            row[m] = difference[m * order + slot];
            mean[slot] += row[m];
        }
        if (!link->ofdm && state_is_fixed(link))
            dm_channel_uncolour(&link->channel, row);
    }
    dm_factor_spread(order, rows, guide->gamma, lower);
    double determinant_root = 1, direct_part;
    for (size_t i = 0; i < order; i++)
        determinant_root *= creal(lower[i * order + i]);
    if (state_is_fixed(link)) {
        dm_solve_lower(order, lower, mean);
        direct_part = guide->gamma * creal(dm_inner(mean, mean, order));
    } else {
        direct_part = (double)order * (1 - greatest_of_inverse(order, lower));
    }
    return -2 * (double)link->rx * log(determinant_root) -
           dm_sharpness(&link->channel) * direct_part;
}

/* On independent Rayleigh gains, the bound is a constant times |det(rival - rho sent)|^(-2 rx),
 * with rho near 1 where the SNR is high (after Hochwald and Sweldens). */
double dm_guide_log_bound(const dm_guide *guide, dm_rivalry pair)
{
    const dm_codebook *book = &guide->link->code->book;
    const size_t order = (size_t)book->slots;
    const bool is_directed = has_directions(guide->link);
    double product = 1, directed = 0;
    for (size_t k = 0; k < (size_t)book->subcarriers; k++) {
        dm_complex sent[DM_MAX_MATRIX], rival[DM_MAX_MATRIX];
        dm_codeword(book, pair.sent, k, sent);
        dm_codeword(book, pair.rival, k, rival);
        dm_add_scaled(rival, is_directed ? -1 : -guide->shrinkage, sent, order * order);
        if (is_directed)
            directed += directed_log_bound(guide, rival);
        else
            product *= dm_squared_determinant(order, rival);
    }
    return is_directed ? directed : -(double)guide->link->rx * log(fmax(product, 1e-300));
}
