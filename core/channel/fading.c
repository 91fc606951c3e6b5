/* Fading processes as real weights on independent draws.
 *
 * A Gaussian process is defined by its covariance, so any factor of that covariance gives the same
 * channel. A pivoted Cholesky factor has a low rank: about 8 draws, where sinc interpolation uses
 * 60. Pivots are chosen on a coarse grid of times, so the work and the memory are linear in the
 * frame's length. */
#include "core/channel/fading.h"

#include <math.h>
#include <stdlib.h>

enum { GRID = 257, MAX_RANK = DM_MAX_RANK };

/* The variance that the factor may leave out, which is 110 dB below the channel's. */
static const double NEGLIGIBLE = 1e-11;

typedef struct {
    double (*covariance)(double s, double t, double parameter);
    double parameter;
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

/* sum over k = 1 - K .. K of sinc(s - k) sinc(t - k), with s and t in [0, 1]. Away from k = 0 and
 * 1 the sines differ only in a sign, which the product loses. */
static double sinc_covariance(double s, double t, double half_width)
{
    const double near = fmin(half_width, 32);
    double tails = far_tail(near, s, t) - far_tail(half_width, s, t) +
                   (far_tail(near, 1 - s, 1 - t) - far_tail(half_width, 1 - s, 1 - t));
    for (int k = (int)near - 1; k >= 1; k--)
        tails += 1 / ((s + k) * (t + k)) + 1 / ((k + 1 - s) * (k + 1 - t));
    return sinc(s) * sinc(t) + sinc(s - 1) * sinc(t - 1) +
           sin(M_PI * s) * sin(M_PI * t) / (M_PI * M_PI) * tails;
}

static double clarke_covariance(double s, double t, double cycles)
{
    return j0(2 * M_PI * cycles * (s - t));
}

/* Writes the weights at a time t from 0 to 1, and returns the variance that they leave out. */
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
    const double step = 1.0 / (double)dm_max(grid - 1, 1);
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

static dm_status build(factor *f, size_t times, dm_fading **fading, dm_error *error)
{
    if (times < 1 || times > DM_MAX_COHERENCE + 1)
        return DM_REFUSE(error, "a fading process has 1 to %d times, not %zu", DM_MAX_COHERENCE + 1,
                         times);
    while (f->rank < MAX_RANK && add_pivot(f, dm_min(times, GRID)))
        continue;
    *fading = malloc(sizeof **fading + times * f->rank * sizeof(float));
    if (!*fading)
        return DM_OUT_OF_MEMORY(error);
    (*fading)->times = times;
    (*fading)->rank = f->rank;
    for (size_t i = 0; i < times; i++) {
        double weights[MAX_RANK];
        weigh(f, (double)i / (double)dm_max(times - 1, 1), weights);
        /* What rounding has left of an exact zero is cleared, since it would lead to slow
         * denormals. */
        for (size_t r = 0; r < f->rank; r++)
            (*fading)->weights[i * f->rank + r] = fabs(weights[r]) < 1e-9 ? 0 : (float)weights[r];
    }
    return DM_OK;
}

dm_status dm_fading_sinc(size_t times, int half_width, dm_fading **fading, dm_error *error)
{
    if (!fading)
        return DM_NULL_ARGUMENT(error);
    *fading = NULL;
    if (half_width < 1 || half_width > DM_MAX_HALF_WIDTH)
        return DM_REFUSE(error, "--half-width: %d is not from 1 to %d", half_width,
                         DM_MAX_HALF_WIDTH);
    return build(&(factor){.covariance = sinc_covariance, .parameter = half_width}, times, fading,
                 error);
}

dm_status dm_fading_clarke(size_t times, double doppler, dm_fading **fading, dm_error *error)
{
    if (!fading)
        return DM_NULL_ARGUMENT(error);
    *fading = NULL;
    const double cycles = doppler * (double)(dm_max(times, 1) - 1);
    if (!(doppler >= 0 &&
          (cycles <= DM_MAX_DOPPLER_CYCLES || (times <= MAX_RANK && isfinite(cycles)))))
        return DM_REFUSE(error,
                         "--doppler: a Clarke process of more than %d times spans 0 to %d "
                         "Doppler cycles, not %g",
                         MAX_RANK, DM_MAX_DOPPLER_CYCLES, cycles);
    return build(&(factor){.covariance = clarke_covariance, .parameter = cycles}, times, fading,
                 error);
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
    return fading ? fading->weights : NULL;
}
