#include "core/link/frame/pilots.h"

#include <math.h>
#include <stdlib.h>

/* The pilots' samples of one gain are `model` times some unknowns of power 1, plus noise. */
typedef struct {
    size_t samples, unknowns;
    dm_complex *model;   /* [sample][unknown] */
    dm_complex *inverse; /* [unknown][sample]: the weights that estimate each unknown */
    dm_complex *normal;  /* the matrix of the normal equations, and then its Cholesky factor */
    dm_complex *vector;  /* room for one row or one column of the model */
} estimator;

dm_pilot_table dm_pilot_table_of(const dm_link *link)
{
    if (link->ofdm)
        return (dm_pilot_table){.draws = link->channel.profile.count,
                                .antennas = link->tx,
                                .samples = link->pilots.count * link->ofdm->order.gamma};
    return (dm_pilot_table){
        .draws = link->channel.fading->rank, .antennas = 1, .samples = link->pilots.count};
}

/* A flat link's unknowns are its scattered draws, and the amplitude of any direct part. The
 * receiver knows only the second moments, and so not that amplitude's phase. */
static size_t unknowns_of(const dm_link *link)
{
    const dm_channel *channel = &link->channel;
    return link->ofdm ? channel->profile.count
                      : channel->scattered_rank + (channel->shaping != NULL);
}

/* Returns false if memory runs out. The caller frees e->model. */
static bool allocate(estimator *e, const dm_link *link)
{
    const size_t samples = dm_pilot_table_of(link).samples, unknowns = unknowns_of(link);
    const size_t order = dm_min(samples, unknowns), size = samples * unknowns;
    dm_complex *memory = calloc(2 * size + order * order + samples + unknowns, sizeof *memory);
    if (!memory)
        return false;
    *e = (estimator){.samples = samples,
                     .unknowns = unknowns,
                     .model = memory,
                     .inverse = memory + size,
                     .normal = memory + 2 * size,
                     .vector = memory + 2 * size + order * order};
    return true;
}

/* With the model A and the noise variance v, the estimate's weights have two equal forms:
 *
 *     (A^H A + v I)^-1 A^H, which invert_by_unknowns finds;
 *     A^H (A A^H + v I)^-1, which invert_by_samples finds.
 *
 * The function `invert` takes the form whose system is the smaller. */
static void invert_by_unknowns(const estimator *e, double noise_variance)
{
    const size_t order = e->unknowns;
    for (size_t i = 0; i < order * order; i++)
        e->normal[i] = i % (order + 1) ? 0 : noise_variance;
    for (const dm_complex *row = e->model; row < e->model + e->samples * order; row += order)
        for (size_t i = 0; i < order; i++)
            dm_add_scaled(e->normal + i * order, conj(row[i]), row, i + 1);
    dm_cholesky(order, e->normal, noise_variance / 2);
    for (size_t s = 0; s < e->samples; s++) {
        for (size_t i = 0; i < order; i++)
            e->vector[i] = conj(e->model[s * order + i]);
        dm_solve_lower(order, e->normal, e->vector);
        dm_solve_adjoint(order, e->normal, e->vector);
        for (size_t i = 0; i < order; i++)
            e->inverse[i * e->samples + s] = e->vector[i];
    }
}

static void invert_by_samples(const estimator *e, double noise_variance)
{
    const size_t order = e->samples, unknowns = e->unknowns;
    for (size_t i = 0; i < order; i++) {
        for (size_t k = 0; k <= i; k++)
            e->normal[i * order + k] =
                dm_inner(e->model + i * unknowns, e->model + k * unknowns, unknowns);
        e->normal[i * order + i] += noise_variance;
    }
    dm_cholesky(order, e->normal, noise_variance / 2);
    for (size_t u = 0; u < unknowns; u++) {
        for (size_t s = 0; s < order; s++)
            e->vector[s] = e->model[s * unknowns + u];
        dm_solve_lower(order, e->normal, e->vector);
        dm_solve_adjoint(order, e->normal, e->vector);
        for (size_t s = 0; s < order; s++)
            e->inverse[u * order + s] = conj(e->vector[s]);
    }
}

static void invert(const estimator *e, double noise_variance)
{
    if (e->unknowns <= e->samples)
        invert_by_unknowns(e, noise_variance);
    else
        invert_by_samples(e, noise_variance);
}

/* What rounding has left of an exact zero is cleared, since it would lead to slow denormals. */
static void put(float *weights, size_t index, dm_complex weight)
{
    weights[2 * index] = fabs(creal(weight)) < 1e-15 ? 0 : (float)creal(weight);
    weights[2 * index + 1] = fabs(cimag(weight)) < 1e-15 ? 0 : (float)cimag(weight);
}

/* Returns the covariance [unknown][unknown] of the errors in the estimated unknowns, for the caller
 * to free, or NULL if memory runs out. It is a sum of two squares, that of what the estimate misses
 * and that of the noise which it lets in, so it stays accurate when both are small. */
static dm_complex *error_covariance(const estimator *e, double noise_variance)
{
    const size_t order = e->unknowns, samples = e->samples;
    dm_complex *covariance = calloc(2 * order * order, sizeof *covariance);
    if (!covariance)
        return NULL;
    dm_complex *missed = covariance + order * order;
    dm_matrix_identity(order, missed);
    for (size_t u = 0; u < order; u++)
        for (size_t s = 0; s < samples; s++)
            dm_add_scaled(missed + u * order, -e->inverse[u * samples + s], e->model + s * order,
                          order);
    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k < order; k++)
            covariance[i * order + k] =
                dm_inner(missed + i * order, missed + k * order, order) +
                noise_variance *
                    dm_inner(e->inverse + i * samples, e->inverse + k * samples, samples);
    return covariance;
}

/* The mean square error of a gain that is the sum of the unknowns times `row`. */
static double error_of_gain(const estimator *e, const dm_complex *covariance, const dm_complex *row)
{
    dm_complex sum = 0;
    for (size_t i = 0; i < e->unknowns; i++)
        sum += dm_times(row[i], dm_inner(covariance + i * e->unknowns, row, e->unknowns));
    return fmax(creal(sum), 0);
}

/* ---- Flat links ---- */

static dm_complex direct_share_of_draw(const dm_channel *channel, size_t draw)
{
    return dm_complex_of(channel->shaping[draw].mean[0], channel->shaping[draw].mean[1]);
}

static double scale_of_draw(const dm_channel *channel, size_t draw)
{
    return channel->shaping ? channel->shaping[draw].scale : 1;
}

/* Writes what each unknown adds to a gain, at the first symbol of the chain's matrix `step`. */
static void flat_row(const dm_link *link, size_t step, dm_complex *row)
{
    const dm_channel *channel = &link->channel;
    const size_t rank = channel->fading->rank, scattered = channel->scattered_rank;
    const size_t instant = dm_link_position(link, step) * channel->instants_in_matrix;
    const float *weights = channel->fading->weights + instant * rank;
    for (size_t r = 0; r < scattered; r++)
        row[r] = weights[r] * scale_of_draw(channel, r);
    if (!channel->shaping)
        return;
    row[scattered] = 0;
    for (size_t r = 0; r < rank; r++)
        row[scattered] += weights[r] * direct_share_of_draw(channel, r);
}

static void solve_flat(const estimator *e, const dm_link *link, double noise_variance)
{
    for (size_t pilot = 0; pilot < e->samples; pilot++)
        flat_row(link, pilot, e->model + pilot * e->unknowns);
    invert(e, noise_variance);
}

static void flat_weights(const estimator *e, const dm_link *link, double noise_variance,
                         float *weights)
{
    const dm_channel *channel = &link->channel;
    const size_t scattered = channel->scattered_rank;
    solve_flat(e, link, noise_variance);
    for (size_t r = 0; r < channel->fading->rank; r++)
        for (size_t s = 0; s < e->samples; s++) {
            dm_complex weight = 0;
            if (r < scattered)
                weight += scale_of_draw(channel, r) * e->inverse[r * e->samples + s];
            if (channel->shaping)
                weight += dm_times(direct_share_of_draw(channel, r),
                                   e->inverse[scattered * e->samples + s]);
            put(weights, r * e->samples + s, weight);
        }
}

static bool flat_errors(const estimator *e, const dm_link *link, double noise_variance,
                        dm_word_range words, double *errors)
{
    solve_flat(e, link, noise_variance);
    dm_complex *covariance = error_covariance(e, noise_variance);
    if (!covariance)
        return false;
    for (size_t i = 0; i < words.count; i++) {
        flat_row(link, words.first + i, e->vector);
        errors[i] = error_of_gain(e, covariance, e->vector);
    }
    free(covariance);
    return true;
}

/* ---- DSFM ---- */

/* Writes what each path adds to the gain of one of an antenna's lanes, in the chain's group `word`.
 */
static void dsfm_row(const dm_link *link, size_t word, size_t antenna, size_t lane, dm_complex *row)
{
    const dm_order *order = &link->ofdm->order;
    const size_t paths = link->channel.profile.count;
    const size_t tone = word * order->lanes + antenna * order->gamma + lane;
    const float *phasors = link->ofdm->phasors + 2 * tone * paths;
    for (size_t p = 0; p < paths; p++)
        row[p] = dm_complex_of(phasors[2 * p], phasors[2 * p + 1]);
}

/* An antenna's samples are [pilot][lane of that antenna]. */
static void solve_dsfm(const estimator *e, const dm_link *link, size_t antenna,
                       double noise_variance)
{
    const size_t gamma = link->ofdm->order.gamma;
    for (size_t s = 0; s < e->samples; s++)
        dsfm_row(link, s / gamma, antenna, s % gamma, e->model + s * e->unknowns);
    invert(e, noise_variance);
}

static void dsfm_weights(const estimator *e, const dm_link *link, double noise_variance,
                         float *weights)
{
    for (size_t antenna = 0; antenna < link->tx; antenna++) {
        solve_dsfm(e, link, antenna, noise_variance);
        for (size_t p = 0; p < e->unknowns; p++)
            for (size_t s = 0; s < e->samples; s++)
                put(weights, (p * link->tx + antenna) * e->samples + s,
                    e->inverse[p * e->samples + s]);
    }
}

static bool dsfm_errors(const estimator *e, const dm_link *link, double noise_variance,
                        dm_word_range words, double *errors)
{
    const dm_order *order = &link->ofdm->order;
    for (size_t i = 0; i < words.count; i++)
        errors[i] = 0;
    for (size_t antenna = 0; antenna < link->tx; antenna++) {
        solve_dsfm(e, link, antenna, noise_variance);
        dm_complex *covariance = error_covariance(e, noise_variance);
        if (!covariance)
            return false;
        for (size_t i = 0; i < words.count; i++)
            for (size_t lane = 0; lane < order->gamma; lane++) {
                dsfm_row(link, words.first + i, antenna, lane, e->vector);
                errors[i] += error_of_gain(e, covariance, e->vector) / (double)order->lanes;
            }
        free(covariance);
    }
    return true;
}

bool dm_pilot_errors(const dm_link *link, double noise_variance, dm_word_range words,
                     double *errors)
{
    estimator e;
    if (!allocate(&e, link))
        return false;
    const bool found = link->ofdm ? dsfm_errors(&e, link, noise_variance, words, errors)
                                  : flat_errors(&e, link, noise_variance, words, errors);
    free(e.model);
    return found;
}

double dm_pilot_error(const dm_link *link, size_t step, double noise_variance)
{
    double error;
    const dm_word_range word = {.first = step, .count = 1};
    return dm_pilot_errors(link, noise_variance, word, &error) ? error : (double)NAN;
}

bool dm_pilot_weights(const dm_link *link, double noise_variance, float *weights)
{
    estimator e;
    if (!allocate(&e, link))
        return false;
    if (link->ofdm)
        dsfm_weights(&e, link, noise_variance, weights);
    else
        flat_weights(&e, link, noise_variance, weights);
    free(e.model);
    return true;
}
