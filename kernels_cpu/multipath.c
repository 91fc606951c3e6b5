/* The sample-by-sample channel is never stored. It is linear in its few draws, so close paths are
 * first summed into one short filter for each draw. Paths that are far apart, or that many antennas
 * receive, are cheaper one by one: the signal is delayed once for all of the antennas. */
#include "backend/multipath.h"
#include "kernels_cpu/simd.h"

#include <math.h>

enum {
    /* How many samples, or taps, each inner loop works on at once. */
    SAMPLES = REGISTERS / 8,
    SUMMED_SAMPLES = REGISTERS / 8,
    SUMMED_TAPS = REGISTERS / 8,
    MOST_TAPS = 64, /* a multiple of SUMMED_TAPS */
    MOST_RANK = 4,
};

/* Where sample t is stored. */
INLINE size_t place_of(const dm_multipath_args *a, size_t t)
{
    return t < a->early ? a->samples - a->early + t : t - a->early;
}

INLINE void add_path(const dm_multipath_args *a, const dm_path_filter *filter, const vrow *signal,
                     const vrow *draws, size_t first, vrow *out, const size_t samples)
{
    const size_t rank = a->rank;
    const float *weights = a->weights + first * rank;
    vc delayed[SAMPLES];
    UNROLLED (size_t t = 0; t < samples; t++)
        delayed[t] = c_zero();
    for (ptrdiff_t j = 0; j < filter->taps; j++)
        UNROLLED (size_t t = 0; t < samples; t++)
            delayed[t] = c_scale_add(c_load(signal - 2 * (filter->first + j), t),
                                     splat(filter->weight[j]), delayed[t]);

    for (size_t n = 0; n < a->rx; n++, draws += 2 * rank, out += 2 * a->out_pitch) {
        vc gain[SAMPLES];
        UNROLLED (size_t t = 0; t < samples; t++)
            gain[t] = c_scale(c_load(draws, 0), splat(weights[t * rank]));
        for (size_t r = 1; r < rank; r++)
            UNROLLED (size_t t = 0; t < samples; t++)
                gain[t] = c_scale_add(c_load(draws, r), splat(weights[t * rank + r]), gain[t]);
        UNROLLED (size_t t = 0; t < samples; t++) {
            const size_t place = place_of(a, first + t);
            c_store(out, place, c_mul_add(gain[t], delayed[t], c_load(out, place)));
        }
    }
}

INLINE void receive(const dm_multipath_args *a, size_t s, size_t t, const size_t samples)
{
    vrow *out = strip(a->out, s);
    const vrow *draws = strip(a->draws, s);
    for (size_t p = 0; p < a->paths; p++)
        for (size_t m = 0; m < a->tx; m++, draws += 2 * a->rx * a->rank)
            add_path(a, &a->filters[p], strip(a->signal, s) + 2 * (m * a->signal_pitch + t), draws,
                     t, out, samples);
}

static void path_by_path(const dm_multipath_args *args, size_t s)
{
    const dm_multipath_args a = *args;
    size_t t = 0;
    for (; t + SAMPLES <= a.samples; t += SAMPLES)
        receive(&a, s, t, SAMPLES);
    for (; t < a.samples; t++)
        receive(&a, s, t, 1);
}

/* The filter of one pair of antennas, for a few of the draws. */
typedef struct {
    vc taps[MOST_TAPS][MOST_RANK];
    dm_tap_span span;
    const vrow *signal; /* at the sample that the first tap takes for the first output */
    const float *weights;
} summed_filter;

/* SUMMED_TAPS of the summed filter from tap `first` on. `draws` are the first path's. */
INLINE void sum_paths(const dm_multipath_args *a, const vrow *draws, summed_filter *f,
                      ptrdiff_t first, const size_t rank)
{
    const size_t pitch = a->tx * a->rx * a->rank;
    vc sums[SUMMED_TAPS][MOST_RANK];
    UNROLLED (size_t j = 0; j < SUMMED_TAPS; j++)
        UNROLLED (size_t r = 0; r < rank; r++)
            sums[j][r] = c_zero();
    for (size_t p = 0; p < a->paths; p++) {
        const dm_path_filter *path = &a->filters[p];
        UNROLLED (size_t j = 0; j < SUMMED_TAPS; j++) {
            const size_t own = (size_t)(f->span.first + first - path->first) + j;
            if (own >= (size_t)path->taps)
                continue;
            const vf weight = splat(path->weight[own]);
            UNROLLED (size_t r = 0; r < rank; r++)
                sums[j][r] = c_scale_add(c_load(draws, p * pitch + r), weight, sums[j][r]);
        }
    }
    UNROLLED (size_t j = 0; j < SUMMED_TAPS; j++)
        UNROLLED (size_t r = 0; r < rank; r++)
            f->taps[(size_t)first + j][r] = sums[j][r];
}

/* Moves a weight of nearly 0 far enough from 0 to be divided by. The change is far below the
 * rounding of a sum of weights. */
INLINE float away_from_zero(float weight)
{
    const float least = 1e-12F;
    return fabsf(weight) < least ? least : weight;
}

/* The first draw's weight is taken out of the sum over the taps, which spares each a product. */
INLINE void add_filtered(const dm_multipath_args *a, const summed_filter *f, size_t first,
                         vrow *out, const size_t rank, const size_t samples)
{
    float leading[SUMMED_SAMPLES];
    vf relative[SUMMED_SAMPLES][MOST_RANK];
    vc sums[SUMMED_SAMPLES];
    UNROLLED (size_t t = 0; t < samples; t++) {
        const float *weights = f->weights + (first + t) * a->rank;
        leading[t] = away_from_zero(weights[0]);
        UNROLLED (size_t r = 1; r < rank; r++)
            relative[t][r] = splat(weights[r] / leading[t]);
        sums[t] = c_zero();
    }
    const vrow *signal = f->signal + 2 * first;
    for (ptrdiff_t j = 0; j < f->span.taps; j++, signal -= 2)
        UNROLLED (size_t t = 0; t < samples; t++) {
            vc tap = f->taps[j][0];
            UNROLLED (size_t r = 1; r < rank; r++)
                tap = c_scale_add(f->taps[j][r], relative[t][r], tap);
            sums[t] = c_mul_add(tap, c_load(signal, t), sums[t]);
        }
    UNROLLED (size_t t = 0; t < samples; t++) {
        const size_t place = place_of(a, first + t);
        c_store(out, place, c_scale_add(sums[t], splat(leading[t]), c_load(out, place)));
    }
}

INLINE void add_draws(const dm_multipath_args *a, const vrow *draws, summed_filter *f, vrow *out,
                      const size_t rank)
{
    for (ptrdiff_t first = 0; first < f->span.taps; first += SUMMED_TAPS)
        sum_paths(a, draws, f, first, rank);
    size_t t = 0;
    for (; t + SUMMED_SAMPLES <= a->samples; t += SUMMED_SAMPLES)
        add_filtered(a, f, t, out, rank, SUMMED_SAMPLES);
    for (; t < a->samples; t++)
        add_filtered(a, f, t, out, rank, 1);
}

INLINE void add_antenna(const dm_multipath_args *a, const vrow *draws, summed_filter *f, vrow *out)
{
    for (size_t r = 0; r < a->rank; r += MOST_RANK) {
        f->weights = a->weights + r;
        switch (a->rank - r) {
        case 1: add_draws(a, draws + 2 * r, f, out, 1); break;
        case 2: add_draws(a, draws + 2 * r, f, out, 2); break;
        case 3: add_draws(a, draws + 2 * r, f, out, 3); break;
        default: add_draws(a, draws + 2 * r, f, out, MOST_RANK);
        }
    }
}

static void with_paths_summed(const dm_multipath_args *args, dm_tap_span span, size_t s)
{
    const dm_multipath_args a = *args;
    summed_filter filter;
    filter.span = span;
    for (size_t n = 0; n < a.rx; n++) {
        vrow *out = strip(a.out, s) + 2 * n * a.out_pitch;
        for (size_t m = 0; m < a.tx; m++) {
            filter.signal = strip(a.signal, s) + 2 * m * a.signal_pitch - 2 * span.first;
            add_antenna(&a, strip(a.draws, s) + 2 * (m * a.rx + n) * a.rank, &filter, out);
        }
    }
}

/* Clears the output, to which both ways of filtering add. */
INLINE void clear_output(const dm_multipath_args a, size_t s)
{
    for (size_t n = 0; n < a.rx; n++)
        for (size_t t = 0; t < a.samples; t++)
            c_store(strip(a.out, s), n * a.out_pitch + t, c_zero());
}

void KERNEL(multipath)(dm_queue *queue, const dm_multipath_args *a)
{
    const dm_tap_span span = dm_tap_span_of(a->filters, a->paths);
    const dm_multipath_costs costs = dm_multipath_costs_of(a, span);
    /* The summed form keeps the multipliers about twice as busy. */
    const bool summed = span.taps <= MOST_TAPS && costs.summed < 2 * costs.by_path;
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        clear_output(*a, s);
        if (summed)
            with_paths_summed(a, span, s);
        else
            path_by_path(a, s);
    }
}
