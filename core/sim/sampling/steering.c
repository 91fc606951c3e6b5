/* With r = (1, ..., 1) X and the pair's difference E, the probability of an error grows with exp(K
 * rx r (I + gamma E E^H)^-1 r^H). That formula is exact only on independent antennas, but steering
 * by any formula leaves the estimate unbiased. */
#include "core/sim/sampling/steering.h"

#include <math.h>

enum { CANDIDATES = 32 }; /* the random words that each steered word is chosen among */

double dm_steering_cost(const dm_link *link)
{
    return dm_is_steered(link)
               ? CANDIDATES * CANDIDATES * (20 + 1.5 * (double)(link->tx * link->tx))
               : 0;
}

double dm_sharpness(const dm_channel *channel)
{
    const dm_correlation *c = &channel->rx_correlation;
    const double direct = channel->profile.direct_share;
    double antennas = c->matrix ? 0 : (double)channel->rx;
    for (size_t n = 0; c->matrix && n < channel->rx; n++)
        antennas += pow(c->alignments[n], 2) / fmax(c->strengths[n], 1);
    return antennas * direct / (1 - direct);
}

static void factor_pair(const dm_steering *s, dm_complex *lower)
{
    const dm_channel *channel = &s->link->channel;
    const double scattered = 1 - channel->profile.direct_share;
    const double change =
        fmax(1 - dm_channel_covariance(channel, 0, channel->instants_in_matrix), 0);
    const double gamma = scattered / (8 * (s->noise_variance + scattered * change));
    dm_factor_spread(channel->tx, s->difference, gamma, lower);
}

/* Writes the conjugate of (1, ..., 1) X V, or of (1, ..., 1) X if `word` is NULL. */
static void direct_part(const dm_steering *s, const uint32_t *word, dm_complex *r)
{
    const size_t order = s->link->tx;
    dm_complex v[DM_MAX_MATRIX], sums[DM_MAX_ENTRIES] = {0}, turned[DM_MAX_ENTRIES] = {0};
    dm_matrix_identity(order, v);
    if (word)
        dm_codeword(&s->link->code->book, *word, 0, v);
    for (size_t m = 0; m < order; m++)
        dm_add_scaled(sums, 1, s->state + m * order, order);
    for (size_t m = 0; m < order; m++)
        dm_add_scaled(turned, sums[m], v + m * order, order);
    for (size_t m = 0; m < order; m++)
        r[m] = conj(turned[m]);
}

/* Writes |L^-1 V^H r|^2 for each of `count` vectors r from direct_part. */
static void align(const dm_link *link, const dm_complex *lower, uint32_t word, const dm_complex *r,
                  size_t count, double *alignments)
{
    const size_t order = link->tx;
    dm_complex columns[DM_MAX_MATRIX];
    dm_codeword(&link->code->book, word, 0, columns);
    for (size_t i = 0; i < order * order; i++)
        columns[i] = conj(columns[i]);
    for (size_t i = 0; i < order; i++)
        dm_solve_lower(order, lower, columns + i * order);
    for (size_t b = 0; b < count; b++, r += order) {
        alignments[b] = 0;
        for (size_t j = 0; j < order; j++) {
            dm_complex sum = 0;
            for (size_t i = 0; i < order; i++)
                sum += dm_times(r[i], columns[i * order + j]);
            alignments[b] += dm_power(sum);
        }
    }
}

/* Chooses a candidate at random. About half of the choices follow exp(logs), and the others follow
 * its fourth root or an even spread. */
static size_t choose(double *logs, size_t count, double share, double *probability)
{
    double peak = -INFINITY, total = 0, total_of_roots = 0;
    for (size_t i = 0; i < count; i++)
        peak = logs[i] > peak ? logs[i] : peak;
    double *roots = logs;
    for (size_t i = 0; i < count; i++) {
        roots[i] = logs[i] - peak > -80 ? exp((logs[i] - peak) / 4) : 0;
        total_of_roots += roots[i];
        total += roots[i] * roots[i] * roots[i] * roots[i];
    }
    for (size_t i = 0;; i++) {
        *probability = 0.55 * roots[i] * roots[i] * roots[i] * roots[i] / total +
                       0.35 * roots[i] / total_of_roots + 0.1 / (double)count;
        share -= *probability;
        if (share < 0 || i + 1 == count)
            return i;
    }
}

double dm_steer(const dm_steering *s, dm_rng *rng, uint32_t words[DM_STEERED_WORDS])
{
    const dm_link *link = s->link;
    const size_t firsts = s->count == 2 ? CANDIDATES : 1, count = firsts * CANDIDATES;
    uint32_t first[CANDIDATES], last[CANDIDATES];
    dm_complex lower[DM_MAX_MATRIX], r[CANDIDATES * DM_MAX_ENTRIES];
    double logs[CANDIDATES * CANDIDATES], probability;
    factor_pair(s, lower);
    for (size_t b = 0; b < firsts; b++) {
        first[b] = dm_random_word(link->code, rng);
        direct_part(s, s->count == 2 ? &first[b] : NULL, r + b * link->tx);
    }
    for (size_t c = 0; c < CANDIDATES; c++) {
        last[c] = dm_random_word(link->code, rng);
        align(link, lower, last[c], r, firsts, logs + c * firsts);
    }
    const double gain = dm_sharpness(&link->channel);
    for (size_t i = 0; i < count; i++)
        logs[i] *= gain;
    const size_t chosen = choose(logs, count, dm_rng_uniform(rng), &probability);
    words[0] = first[chosen % firsts];
    words[s->count - 1] = last[chosen / firsts];
    return -log(probability * (double)count);
}
