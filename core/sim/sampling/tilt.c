/* The moment generating function M needs no eigenvalues. Once the form Q is tridiagonal, det(I - s
 * Q) and the mean's part of M(s) come from one short recurrence, at any real or complex s. */
#include "core/sim/sampling/tilt.h"
#include "core/link/chain/detector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

dm_tilt *dm_tilt_create(const dm_link *link)
{
    const size_t dimension = 2 * dm_decision_size(link), square = dimension * dimension;
    const size_t antennas = dm_tilt_antennas(link), each = 2 * square + dimension;
    dm_tilt *tilt = malloc(sizeof *tilt + (antennas * each + square) * sizeof(dm_complex));
    if (!tilt)
        return NULL;
    tilt->link = link;
    tilt->dimension = dimension;
    tilt->antennas = antennas;
    tilt->scratch = tilt->storage + antennas * each;
    for (size_t n = 0; n < antennas; n++) {
        tilt->at[n].lower = tilt->storage + n * each;
        tilt->at[n].form = tilt->at[n].lower + square;
        tilt->at[n].offset = tilt->at[n].form + square;
    }
    return tilt;
}

static void whiten(dm_tilt *t, size_t n)
{
    const double noise_variance = t->decision.noise_variance;
    const dm_correlation *correlation = &t->link->channel.rx_correlation;
    const double strength = correlation->matrix ? correlation->strengths[n] : 1;
    const double alignment = correlation->matrix ? correlation->alignments[n] : 1;
    /* A known channel has no noise, but its covariance may be singular. */
    const double earlier_noise =
        t->link->detector->knows_channel ? fmax(1e-7 * noise_variance, 1e-14) : noise_variance;
    const size_t dimension = t->dimension;
    dm_antenna *a = &t->at[n];
    for (size_t i = 0; i < dimension; i++) {
        for (size_t k = 0; k <= i; k++)
            a->lower[i * dimension + k] = strength * t->decision.covariance[i * dimension + k];
        a->lower[i * dimension + i] += 2 * i < dimension ? earlier_noise : noise_variance;
        a->offset[i] = alignment * t->decision.mean[i];
    }
    dm_cholesky(dimension, a->lower, earlier_noise / 2);
    if (t->link->channel.shaping)
        dm_solve_lower(dimension, a->lower, a->offset);
}

/* Sets the form Q = Re(later^H difference^T earlier) in terms of the whitened vector. The earlier
 * and the later samples are each some rows of L times that vector. */
static void set_form(dm_tilt *t, dm_antenna *a)
{
    const size_t dimension = t->dimension, size = dimension / 2;
    memset(a->form, 0, dimension * dimension * sizeof *a->form);
    for (size_t slot = 0; slot < size; slot++) {
        dm_complex *turned = memset(t->scratch, 0, size * sizeof *turned);
        for (size_t s = 0; s < size; s++)
            if (t->decision.difference[s * size + slot] != 0)
                dm_add_scaled(turned, t->decision.difference[s * size + slot],
                              a->lower + s * dimension, s + 1);
        const dm_complex *later = a->lower + (size + slot) * dimension;
        for (size_t i = 0; i <= size + slot; i++)
            if (later[i] != 0)
                dm_add_scaled(a->form + i * dimension, conj(later[i]), turned, size);
    }
    for (size_t i = 0; i < dimension; i++)
        for (size_t k = 0; k <= i; k++) {
            a->form[i * dimension + k] =
                (a->form[i * dimension + k] + conj(a->form[k * dimension + i])) * 0.5;
            a->form[k * dimension + i] = conj(a->form[i * dimension + k]);
        }
}

/* Applies, on both sides of a Hermitian matrix, Householder's reflection that takes `v` onto the
 * first axis. */
static void reflect(dm_complex *matrix, size_t pitch, size_t order, dm_complex *v,
                    double squared_length)
{
    const double length = sqrt(squared_length), first = sqrt(dm_power(v[0]));
    const double scale = 1 / (length * (length + first));
    v[0] += first > 0 ? v[0] * (length / first) : length;
    dm_complex mirrored[2 * DM_MAX_SAMPLES], w[2 * DM_MAX_SAMPLES];
    for (size_t i = 0; i < order; i++)
        mirrored[i] = conj(v[i]);
    for (size_t i = 0; i < order; i++)
        w[i] = scale * dm_inner(matrix + i * pitch, mirrored, order);
    dm_add_scaled(w, -0.5 * scale * creal(dm_inner(w, v, order)), v, order);
    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k <= i; k++) {
            matrix[i * pitch + k] -= dm_times_conj(v[i], w[k]) + dm_times_conj(w[i], v[k]);
            matrix[k * pitch + i] = conj(matrix[i * pitch + k]);
        }
}

static void tridiagonalise(dm_tilt *t, dm_antenna *a)
{
    const size_t dimension = t->dimension;
    dm_complex column[2 * DM_MAX_SAMPLES];
    dm_complex *corner = memcpy(t->scratch, a->form, dimension * dimension * sizeof *corner);
    memcpy(column, a->offset, dimension * sizeof *column);
    for (size_t k = 0, left = dimension; left > 0; k++, left--, corner += dimension + 1) {
        const double tail = creal(dm_inner(column + 1, column + 1, left - 1));
        a->squares[k] = dm_power(column[0]) + tail;
        if (tail > 1e-200)
            reflect(corner, dimension, left, column, a->squares[k]);
        a->diagonal[k] = creal(*corner);
        for (size_t i = 1; i < left; i++)
            column[i - 1] = corner[i * dimension];
    }
}

static double copies_of_each(const dm_tilt *t)
{
    return (double)t->link->rx / (double)t->antennas;
}

/* Pivots are multiplied in runs of this many, which cannot overflow, to save logarithms. */
enum { PIVOTS_IN_A_RUN = 8 };

/* ln M(theta), which is infinite past its first pole. */
static double log_moment(const dm_tilt *t, double theta)
{
    double sum = 0;
    for (const dm_antenna *a = t->at; a < t->at + t->antennas; a++) {
        double coupling = 0, product = 1, gap = 0;
        for (size_t k = t->dimension; k-- > 0;) {
            gap = theta * a->diagonal[k] + coupling;
            if (!(gap < 1))
                return INFINITY;
            coupling = theta * theta * a->squares[k] / (1 - gap);
            product *= 1 - gap;
            if (k % PIVOTS_IN_A_RUN == 0) {
                sum -= log(product);
                product = 1;
            }
        }
        sum += a->squares[0] * gap / (1 - gap);
    }
    return copies_of_each(t) * sum;
}

static dm_complex inverse_of(dm_complex z)
{
    return conj(z) * (1 / dm_power(z));
}

/* ln M(s) for a complex s. Its imaginary part is right only up to multiples of 2 pi. */
static dm_complex complex_log_moment(const dm_tilt *t, dm_complex s)
{
    dm_complex sum = 0;
    for (const dm_antenna *a = t->at; a < t->at + t->antennas; a++) {
        dm_complex coupling = 0, product = 1, gap = 0;
        for (size_t k = t->dimension; k-- > 0;) {
            gap = s * a->diagonal[k] + coupling;
            coupling = a->squares[k] * dm_times(dm_times(s, s), inverse_of(1 - gap));
            product = dm_times(product, 1 - gap);
            if (k % PIVOTS_IN_A_RUN == 0) {
                sum -= dm_complex_of(log(hypot(creal(product), cimag(product))), carg(product));
                product = 1;
            }
        }
        sum += a->squares[0] * dm_times(gap, inverse_of(1 - gap));
    }
    return copies_of_each(t) * sum;
}

static double size_of_form(const dm_tilt *t)
{
    double largest = 1e-100;
    for (const dm_antenna *a = t->at; a < t->at + t->antennas; a++)
        for (size_t k = 0; k < t->dimension; k++)
            largest = fmax(largest, fabs(a->diagonal[k]) + (k ? sqrt(a->squares[k]) : 0));
    return largest;
}

typedef struct {
    double log_theta;
    double cost; /* ln(M(theta) / theta^power) */
} candidate;

static candidate try_at(const dm_tilt *t, double power, double log_theta)
{
    return (candidate){.log_theta = log_theta,
                       .cost = log_moment(t, exp(log_theta)) - power * log_theta};
}

/* The theta of least M(theta) / theta^power, by golden sections of its logarithm. */
static double least_theta(const dm_tilt *t, double power)
{
    enum { SECTIONS = 20 };
    const double golden = 0.6180339887498949, unit = -log(size_of_form(t));
    double low = unit - 16, high = unit + 32;
    candidate left = try_at(t, power, high - golden * (high - low));
    candidate right = try_at(t, power, low + golden * (high - low));
    for (int section = 0; section < SECTIONS; section++) {
        if (right.cost < left.cost) {
            low = left.log_theta;
            left = right;
            right = try_at(t, power, low + golden * (high - low));
        } else { /* also when both costs are infinite: theta is then past the pole, so go down */
            high = right.log_theta;
            right = left;
            left = try_at(t, power, high - golden * (high - low));
        }
    }
    return exp(right.cost < left.cost ? right.log_theta : left.log_theta);
}

void dm_tilt_solve(dm_tilt *t)
{
    for (size_t n = 0; n < t->antennas; n++) {
        whiten(t, n);
        set_form(t, &t->at[n]);
        tridiagonalise(t, &t->at[n]);
    }
    t->theta = least_theta(t, 0);
    t->log_moment = log_moment(t, t->theta);
    if (!(t->log_moment < 0)) /* the rival is ahead on average */
        t->theta = t->log_moment = 0;
}

static void reverse(dm_complex *x, size_t count)
{
    for (size_t i = 0; i < count / 2; i++) {
        const dm_complex kept = x[i];
        x[i] = x[count - 1 - i];
        x[count - 1 - i] = kept;
    }
}

/* The upper triangular U with U U^H = I - theta form: Cholesky's factor, from the other corner. */
static const dm_complex *factor_tilt(dm_tilt *t, const dm_antenna *a)
{
    const size_t dimension = t->dimension;
    for (size_t i = 0; i < dimension * dimension; i++)
        t->scratch[i] = -t->theta * a->form[i];
    for (size_t i = 0; i < dimension; i++)
        t->scratch[i * dimension + i] += 1;
    reverse(t->scratch, dimension * dimension);
    dm_cholesky(dimension, t->scratch, 1e-30);
    reverse(t->scratch, dimension * dimension);
    return t->scratch;
}

/* Stores a complex number as two floats, unless `to` is NULL. What rounding has left of an exact
 * zero is cleared, since it would lead to slow denormals. */
static float *put(float *to, dm_complex z)
{
    if (!to)
        return NULL;
    to[0] = fabs(creal(z)) < 1e-15 ? 0 : (float)creal(z);
    to[1] = fabs(cimag(z)) < 1e-15 ? 0 : (float)cimag(z);
    return to + 2;
}

/* The tilted factor is L U^-H, which is lower triangular too, and the mean is that times U^-1
 * offset. */
double dm_tilt_factors(dm_tilt *t, float *factors)
{
    const size_t dimension = t->dimension;
    double energy = 0;
    for (const dm_antenna *a = t->at; a < t->at + t->antennas; a++) {
        const dm_complex *upper = factor_tilt(t, a);
        /* `shift` is held conjugated. */
        dm_complex shift[2 * DM_MAX_SAMPLES], row[2 * DM_MAX_SAMPLES];
        for (size_t j = dimension; j-- > 0;) {
            const dm_complex *u = upper + j * dimension + j;
            shift[j] = (conj(a->offset[j]) - dm_inner(shift + j + 1, u + 1, dimension - 1 - j)) /
                       creal(*u);
        }
        for (size_t i = 0; i < dimension; i++) {
            for (size_t j = i + 1; j-- > 0;) {
                const dm_complex *u = upper + j * dimension + j;
                row[j] = (a->lower[i * dimension + j] - dm_inner(row + j + 1, u + 1, i - j)) *
                         (1 / creal(*u));
            }
            const dm_complex mean = dm_inner(row, shift, i + 1);
            factors = put(factors, mean);
            for (size_t j = 0; j <= i; j++)
                factors = put(factors, row[j]);
            energy += dm_power(mean) + creal(dm_inner(row, row, i + 1));
        }
    }
    return copies_of_each(t) * energy;
}

/* The line through the saddle point, along which M(s) / (2 pi j s) is integrated. */
typedef struct {
    double saddle, log_peak;
    double width; /* the width of the integrand's peak along the line */
} contour;

typedef struct {
    double value;      /* the integral, divided by M at the saddle point */
    double difference; /* its distance from the same rule's result with twice the step */
} integral;

/* Integrates along the contour by the trapezoid rule in u, where Im s = width sinh u. */
static integral integrate(const dm_tilt *t, contour line, double step)
{
    const double last_u = 60;
    double sum = 0.5 * line.width / line.saddle, sum_of_even = sum;
    for (int i = 1; i * step < last_u; i++) {
        const dm_complex s = dm_complex_of(line.saddle, line.width * sinh(i * step));
        const dm_complex term =
            line.width * cosh(i * step) *
            dm_times(cexp(complex_log_moment(t, s) - line.log_peak), inverse_of(s));
        sum += creal(term);
        sum_of_even += i % 2 ? 0 : creal(term);
        if (!(dm_power(term) > 1e-18 * sum * sum))
            break;
    }
    return (integral){.value = sum * step / M_PI,
                      .difference = fabs(sum - 2 * sum_of_even) * step / M_PI};
}

/* Halving the step squares the trapezoid rule's error, so a step is accepted if twice that step is
 * good to three digits. The first step nearly always is. If no step is, the result is Chernoff's
 * bound. */
double dm_tilt_log_probability(const dm_tilt *t)
{
    enum { STEPS_TRIED = 5 };
    contour line = {.saddle = least_theta(t, 1)};
    line.log_peak = log_moment(t, line.saddle);
    const double probe = 1e-2 * line.saddle;
    const double fall =
        line.log_peak - creal(complex_log_moment(t, dm_complex_of(line.saddle, probe)));
    line.width = 1 / sqrt(2 * fmax(fall, 0) / (probe * probe) + 1 / (line.saddle * line.saddle));
    for (int halvings = 0; halvings < STEPS_TRIED; halvings++) {
        const integral probability = integrate(t, line, ldexp(0.15, -halvings));
        if (probability.difference < 1e-3 * probability.value)
            return fmin(line.log_peak + log(probability.value), t->log_moment);
    }
    return t->log_moment;
}
