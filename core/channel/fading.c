/* Fading processes as real weights on independent draws.
 *
 * A Gaussian process is defined by its covariance, so any factor of that covariance gives the same
 * channel. A pivoted Cholesky factor has a low rank: about 8 draws, where sinc interpolation uses
 * 60. Pivots are chosen on a coarse grid of times, so the work and the memory are linear in the
 * frame's length. */
#include "core/channel/fading.h"
#include "core/channel/tones.h"

#include <math.h>
#include <stdlib.h>

enum { GRID = 257, MAX_RANK = DM_MAX_RANK, MAX_TIMES = 1 << 22 };

/* The variance that the factor may leave out, which is 110 dB below the channel's. */
static const double NEGLIGIBLE = 1e-11;

typedef struct {
    double (*covariance)(double s, double t, double parameter);
    double parameter;
    double last_time; /* the time of the last instant; that of the first is 0 */
    size_t rank;
    double pivot_time[MAX_RANK];
    double lower[MAX_RANK][MAX_RANK];
} factor;

static double sinc(double x)
{
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}

/* sum over k >= from of 1 / ((k + s) (k + t)), by Euler and Maclaurin; good to 1e-12 from 32 on. */
static double far_tail(double from, double s, double t)
{
    const double x = from + (s + t - 1) / 2, y = 1 / (x * x), d = (s - t) * (s - t) / 4;
    return (1 + y * (d / 3 - 1.0 / 12 + y * (7.0 / 240 - d / 6 + d * d / 5))) / x;
}

/* sum over k = 1 - K .. K of sinc(s - k) sinc(t - k), with s and t in [0, 2). Away from k = 0 and
 * 1 the sines differ only in a sign, which the product loses. */
static double within_window(double s, double t, double half_width)
{
    const double near = fmin(half_width, 32);
    double tails = far_tail(near, s, t) - far_tail(half_width, s, t) +
                   (far_tail(near, 1 - s, 1 - t) - far_tail(half_width, 1 - s, 1 - t));
    for (int k = (int)near - 1; k >= 1; k--)
        tails += 1 / ((s + k) * (t + k)) + 1 / ((k + 1 - s) * (k + 1 - t));
    return sinc(s) * sinc(t) + sinc(s - 1) * sinc(t - 1) +
           sin(M_PI * s) * sin(M_PI * t) / (M_PI * M_PI) * tails;
}

/* The covariance of sinc interpolation. After the time 1 its window has slid on, so it lacks its
 * first term and has one more at its end. */
static double sinc_covariance(double s, double t, double half_width)
{
    if (s > 1 && t > 1)
        return within_window(s - 1, t - 1, half_width);
    const double dropped = s > 1 || t > 1 ? sinc(s + half_width - 1) * sinc(t + half_width - 1) : 0;
    return within_window(s, t, half_width) - dropped;
}

static double clarke_covariance(double s, double t, double cycles)
{
    return j0(2 * M_PI * cycles * (s - t));
}

/* Writes the weights at a time t, and returns the variance that they leave out. */
static double weigh(const factor *f, double t, double *weights)
{
    double left = f->covariance(t, t, f->parameter);
    for (size_t r = 0; r < f->rank; r++) {
        double rest = f->covariance(t, f->pivot_time[r], f->parameter);
        for (size_t q = 0; q < r; q++)
            rest -= f->lower[r][q] * weights[q];
        weights[r] = rest / f->lower[r][r];
        left -= weights[r] * weights[r];
    }
    return left;
}

/* Adds a pivot at the time whose variance is least well covered, or returns false if none needs
 * one. It takes the first time that is nearly the worst, so that rounding never decides a symmetric
 * tie. */
static bool add_pivot(factor *f, size_t grid)
{
    double left[GRID], worst = 0, *row = f->lower[f->rank];
    const double step = f->last_time / (double)dm_max(grid - 1, 1);
    for (size_t i = 0; i < grid; i++) {
        left[i] = weigh(f, (double)i * step, row);
        worst = fmax(worst, left[i]);
    }
    if (worst < NEGLIGIBLE)
        return false;
    size_t pivot = 0;
    while (pivot + 1 < grid && left[pivot] < 0.98 * worst)
        pivot++;
    f->pivot_time[f->rank] = (double)pivot * step;
    row[f->rank] = sqrt(weigh(f, f->pivot_time[f->rank], row));
    f->rank++;
    return true;
}

/* Allocates a process, with room for its weights unless it is unlisted. */
static dm_status allocate(const dm_fading *shape, dm_fading **fading, dm_error *error)
{
    const size_t weights = shape->unlisted_doppler > 0 ? 0 : shape->times * shape->rank;
    *fading = malloc(sizeof **fading + weights * sizeof(float));
    if (!*fading)
        return DM_OUT_OF_MEMORY(error);
    **fading = *shape;
    return DM_OK;
}

static dm_status build(factor *f, size_t times, dm_fading **fading, dm_error *error)
{
    while (f->rank < MAX_RANK && add_pivot(f, dm_min(times, GRID)))
        continue;
    DM_TRY(allocate(&(dm_fading){.times = times, .rank = f->rank}, fading, error));
    for (size_t i = 0; i < times; i++) {
        double weights[MAX_RANK];
        weigh(f, f->last_time * (double)i / (double)dm_max(times - 1, 1), weights);
        /* What rounding has left of an exact zero is cleared, since it would lead to slow
         * denormals. */
        for (size_t r = 0; r < f->rank; r++)
            (*fading)->weights[i * f->rank + r] = fabs(weights[r]) < 1e-9 ? 0 : (float)weights[r];
    }
    return DM_OK;
}

dm_status dm_sinc_process(dm_instants instants, int half_width, dm_fading **fading, dm_error *error)
{
    const double last_time = (double)dm_max(instants.count - 1, 1) / (double)instants.per_unit;
    return build(
        &(factor){.covariance = sinc_covariance, .parameter = half_width, .last_time = last_time},
        instants.count, fading, error);
}

static bool is_short(size_t times, double cycles)
{
    return cycles <= DM_MAX_DOPPLER_CYCLES || times <= MAX_RANK;
}

dm_status dm_clarke_process(dm_instants instants, double doppler, dm_fading **fading,
                            dm_error *error)
{
    const size_t times = instants.count;
    const double per_instant = doppler / (double)instants.per_unit;
    const double cycles = per_instant * (double)(times - 1);
    if (is_short(times, cycles))
        return build(
            &(factor){.covariance = clarke_covariance, .parameter = cycles, .last_time = 1}, times,
            fading, error);
    const dm_tones tones = dm_tones_of(times, per_instant);
    DM_TRY(allocate(&(dm_fading){.times = times, .rank = tones.count}, fading, error));
    dm_tones_list_weights(tones, (*fading)->weights);
    return DM_OK;
}

/* Checks what the public calls that make a process have in common. */
static dm_status check_request(size_t times, dm_fading **fading, dm_error *error)
{
    if (!fading)
        return DM_NULL_ARGUMENT(error);
    *fading = NULL;
    if (times < 1 || times > MAX_TIMES)
        return DM_REFUSE(error, "a fading process has 1 to %d times, not %zu", MAX_TIMES, times);
    return DM_OK;
}

dm_status dm_fading_sinc(size_t times, int half_width, dm_fading **fading, dm_error *error)
{
    DM_TRY(check_request(times, fading, error));
    if (half_width < 1 || half_width > DM_MAX_HALF_WIDTH)
        return DM_REFUSE(error, "--half-width: %d is not from 1 to %d", half_width,
                         DM_MAX_HALF_WIDTH);
    const dm_instants instants = {.count = times, .per_unit = dm_max(times - 1, 1)};
    return dm_sinc_process(instants, half_width, fading, error);
}

dm_status dm_fading_clarke(size_t times, double doppler, dm_fading **fading, dm_error *error)
{
    enum { MOST_LISTED_WEIGHTS = 1 << 20 }; /* of a long process */
    DM_TRY(check_request(times, fading, error));
    const double cycles = doppler * (double)(times - 1);
    if (!(doppler >= 0 && isfinite(cycles) && (doppler <= 1 || is_short(times, cycles))))
        return DM_REFUSE(error, "--doppler: %g is not from 0 to 1 cycles per instant", doppler);
    const size_t rank = is_short(times, cycles) ? 0 : dm_tones_of(times, doppler).count;
    if (times * rank > MOST_LISTED_WEIGHTS)
        return allocate(&(dm_fading){.times = times, .rank = rank, .unlisted_doppler = doppler},
                        fading, error);
    return dm_clarke_process((dm_instants){.count = times, .per_unit = 1}, doppler, fading, error);
}

dm_status dm_fading_step(size_t times, dm_fading **fading, dm_error *error)
{
    return dm_fading_clarke(times, 0, fading, error);
}

void dm_fading_free(dm_fading *fading)
{
    free(fading);
}

size_t dm_fading_rank(const dm_fading *fading)
{
    return fading ? fading->rank : 0;
}

const float *dm_fading_weights(const dm_fading *fading)
{
    return fading && fading->unlisted_doppler == 0 ? fading->weights : NULL;
}
