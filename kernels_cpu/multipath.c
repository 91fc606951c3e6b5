/* The sample-by-sample channel is never stored. It is linear in its few draws, so close paths are
 * first summed into one short filter for each draw. Paths that are far apart, or that many antennas
 * receive, are cheaper one by one: the signal is delayed once for all of the antennas. */
#include "backend/multipath.h"
#include "kernels_cpu/simd.h"

enum { SAMPLES = REGISTERS / 8, SUMMED_SAMPLES = REGISTERS / 8, MOST_TAPS = 64, MOST_RANK = 4 };

/* Samples that are stored in a row, from `place` on. */
typedef struct {
    size_t first, end, place;
} stretch;

INLINE stretch stretch_of(const dm_multipath_args *a, size_t index)
{
    return index ? (stretch){.first = a->early, .end = a->samples}
                 : (stretch){.end = a->early, .place = a->samples - a->early};
}

INLINE void add_path(const dm_multipath_args *a, const dm_path_filter *filter, const vrow *signal,
                     const vrow *draws, const float *weights, vrow *out, const size_t samples)
{
    const size_t rank = a->rank;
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
        UNROLLED (size_t t = 0; t < samples; t++)
            c_store(out, t, c_mul_add(gain[t], delayed[t], c_load(out, t)));
    }
}

INLINE void receive(const dm_multipath_args *a, size_t s, size_t t, size_t place,
                    const size_t samples)
{
    vrow *out = strip(a->out, s) + 2 * place;
    for (size_t n = 0; n < a->rx; n++)
        UNROLLED (size_t i = 0; i < samples; i++)
            c_store(out, n * a->out_pitch + i, c_zero());
    const vrow *draws = strip(a->draws, s);
    for (size_t p = 0; p < a->paths; p++)
        for (size_t m = 0; m < a->tx; m++, draws += 2 * a->rx * a->rank)
            add_path(a, &a->filters[p], strip(a->signal, s) + 2 * (m * a->signal_pitch + t), draws,
                     a->weights + t * a->rank, out, samples);
}

static void path_by_path(const dm_multipath_args *args)
{
    const dm_multipath_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++)
        for (size_t i = 0; i < 2; i++) {
            stretch at = stretch_of(&a, i);
            for (; at.first + SAMPLES <= at.end; at.first += SAMPLES, at.place += SAMPLES)
                receive(&a, s, at.first, at.place, SAMPLES);
            for (; at.first < at.end; at.first++, at.place++)
                receive(&a, s, at.first, at.place, 1);
        }
}

/* The filter of one pair of antennas, for a few of the draws. */
typedef struct {
    vc taps[MOST_TAPS][MOST_RANK];
    dm_tap_span span;
    const vrow *signal; /* at the sample that the first tap takes for the first output */
    const float *weights;
} summed_filter;

/* `draws` are the first path's. */
INLINE void sum_paths(const dm_multipath_args *a, const vrow *draws, summed_filter *f,
                      const size_t rank)
{
    const size_t pitch = a->tx * a->rx * a->rank;
    for (ptrdiff_t j = 0; j < f->span.taps; j++) {
        vc sums[MOST_RANK];
        UNROLLED (size_t r = 0; r < rank; r++)
            sums[r] = c_zero();
        for (size_t p = 0; p < a->paths; p++) {
            const size_t own = (size_t)(f->span.first + j - a->filters[p].first);
            if (own >= (size_t)a->filters[p].taps)
                continue;
            const vf weight = splat(a->filters[p].weight[own]);
            UNROLLED (size_t r = 0; r < rank; r++)
                sums[r] = c_scale_add(c_load(draws, p * pitch + r), weight, sums[r]);
        }
        UNROLLED (size_t r = 0; r < rank; r++)
            f->taps[j][r] = sums[r];
    }
}

INLINE void add_filtered(const dm_multipath_args *a, const summed_filter *f, size_t first,
                         vrow *out, const size_t rank, const size_t samples)
{
    vf weights[SUMMED_SAMPLES][MOST_RANK];
    vc sums[SUMMED_SAMPLES];
    UNROLLED (size_t t = 0; t < samples; t++) {
        sums[t] = c_load(out, t);
        UNROLLED (size_t r = 0; r < rank; r++)
            weights[t][r] = splat(f->weights[(first + t) * a->rank + r]);
    }
    const vrow *signal = f->signal + 2 * first;
    for (ptrdiff_t j = 0; j < f->span.taps; j++, signal -= 2)
        UNROLLED (size_t t = 0; t < samples; t++) {
            vc tap = c_scale(f->taps[j][0], weights[t][0]);
            UNROLLED (size_t r = 1; r < rank; r++)
                tap = c_scale_add(f->taps[j][r], weights[t][r], tap);
            sums[t] = c_mul_add(tap, c_load(signal, t), sums[t]);
        }
    UNROLLED (size_t t = 0; t < samples; t++)
        c_store(out, t, sums[t]);
}

INLINE void add_draws(const dm_multipath_args *a, const vrow *draws, summed_filter *f, vrow *out,
                      const size_t rank)
{
    sum_paths(a, draws, f, rank);
    for (size_t i = 0; i < 2; i++) {
        stretch at = stretch_of(a, i);
        for (; at.first + SUMMED_SAMPLES <= at.end;
             at.first += SUMMED_SAMPLES, at.place += SUMMED_SAMPLES)
            add_filtered(a, f, at.first, out + 2 * at.place, rank, SUMMED_SAMPLES);
        for (; at.first < at.end; at.first++, at.place++)
            add_filtered(a, f, at.first, out + 2 * at.place, rank, 1);
    }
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

static void with_paths_summed(const dm_multipath_args *args, dm_tap_span span)
{
    const dm_multipath_args a = *args;
    summed_filter filter;
    filter.span = span;
    for (size_t s = 0; s < a.blocks * STRIPS; s++)
        for (size_t n = 0; n < a.rx; n++) {
            vrow *out = strip(a.out, s) + 2 * n * a.out_pitch;
            for (size_t t = 0; t < a.samples; t++)
                c_store(out, t, c_zero());
            for (size_t m = 0; m < a.tx; m++) {
                filter.signal = strip(a.signal, s) + 2 * m * a.signal_pitch - 2 * span.first;
                add_antenna(&a, strip(a.draws, s) + 2 * (m * a.rx + n) * a.rank, &filter, out);
            }
        }
}

void KERNEL(multipath)(dm_queue *queue, const dm_multipath_args *a)
{
    const dm_tap_span span = dm_tap_span_of(a->filters, a->paths);
    const dm_multipath_costs costs = dm_multipath_costs_of(a, span);
    /* The summed form keeps the multipliers about twice as busy. */
    if (span.taps <= MOST_TAPS && costs.summed < 2 * costs.by_path)
        with_paths_summed(a, span);
    else
        path_by_path(a);
}
