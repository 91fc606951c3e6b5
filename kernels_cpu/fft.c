/* With a transform in each lane, an FFT is scalar code: no shuffles, and twiddles are broadcast.
 * Decimation in time, depth first, keeps sub-transforms in the L1 cache. The innermost pass
 * reads the input with a stride, and the others work in place on the output. The inverse is the
 * forward transform with real and imaginary parts exchanged on the way in and out. */
#include "kernels_cpu/butterflies.h"

enum { MAX_RADIX = 16 };

/* An inverse transform is a forward one with the real and the imaginary rows exchanged. */
INLINE size_t real_row(const bool inverse)
{
    return inverse ? 1 : 0;
}

INLINE size_t imaginary_row(const bool inverse)
{
    return inverse ? 0 : 1;
}

INLINE vc fetch(const vrow *at, const bool inverse)
{
    return (vc){.re = at[real_row(inverse)].f, .im = at[imaginary_row(inverse)].f};
}

INLINE void put(vrow *at, vc z, const bool inverse)
{
    at[real_row(inverse)].f = z.re;
    at[imaginary_row(inverse)].f = z.im;
}

/* One pass over `count` butterflies. Strides are in rows. */
typedef struct {
    const vrow *in;
    vrow *out;
    size_t count, in_step, in_leg;
    const float *twiddles;
} pass;

INLINE void innermost(pass p, const size_t radix, const bool inverse)
{
    for (size_t i = 0; i < p.count; i++, p.in += p.in_step, p.out += 2 * radix) {
        vc x[MAX_RADIX];
        UNROLLED (size_t j = 0; j < radix; j++)
            x[j] = fetch(p.in + j * p.in_leg, inverse);
        butterfly(x, radix);
        UNROLLED (size_t j = 0; j < radix; j++)
            put(p.out + 2 * j, x[j], inverse);
    }
}

INLINE void combine_one(vrow *out, size_t leg, const float *twiddles, const size_t radix,
                        const bool inverse, const bool turned)
{
    vc x[MAX_RADIX];
    UNROLLED (size_t j = 0; j < radix; j++) {
        x[j] = fetch(out + j * leg, inverse);
        if (turned && j > 0)
            x[j] = c_mul(x[j], c_splat(twiddles + 2 * (j - 1)));
    }
    butterfly(x, radix);
    UNROLLED (size_t j = 0; j < radix; j++)
        put(out + j * leg, x[j], inverse);
}

INLINE void combine(pass p, const size_t radix, const bool inverse)
{
    combine_one(p.out, 2 * p.count, NULL, radix, inverse, false);
    for (size_t k = 1; k < p.count; k++)
        combine_one(p.out + 2 * k, 2 * p.count, p.twiddles + 2 * k * (radix - 1), radix, inverse,
                    true);
}

INLINE void run_fixed(pass p, const size_t radix, bool inverse)
{
    if (p.in && inverse)
        innermost(p, radix, true);
    else if (p.in)
        innermost(p, radix, false);
    else if (inverse)
        combine(p, radix, true);
    else
        combine(p, radix, false);
}

static void run(const pass *p, int radix, bool inverse)
{
    switch (radix) {
    case 2: run_fixed(*p, 2, inverse); break;
    case 3: run_fixed(*p, 3, inverse); break;
    case 4: run_fixed(*p, 4, inverse); break;
    case 5: run_fixed(*p, 5, inverse); break;
    case 6: run_fixed(*p, 6, inverse); break;
    case 8: run_fixed(*p, 8, inverse); break;
    default: run_fixed(*p, MAX_RADIX, inverse);
    }
}

/* The transform of the `points` inputs that lie `stride` rows apart. Its depth is the plan's. */
static void transform(const dm_fft_args *a, int level, size_t points, const vrow *in, size_t stride,
                      vrow *out, const float *twiddles)
{
    const size_t radix = (size_t)a->plan.radix[level], part = (uint32_t)points / (uint32_t)radix;
    if (level + 2 == a->plan.passes) {
        run(
            &(pass){
                .in = in, .out = out, .count = radix, .in_step = stride, .in_leg = radix * stride},
            (int)part, a->inverse);
    } else {
        for (size_t j = 0; j < radix; j++)
            transform(a, level + 1, part, in + j * stride, radix * stride, out + 2 * j * part,
                      twiddles + 2 * part * (radix - 1));
    }
    run(&(pass){.out = out, .count = part, .twiddles = twiddles}, (int)radix, a->inverse);
}

void KERNEL(fft)(dm_queue *queue, const dm_fft_args *a)
{
    const size_t points = a->plan.points;
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++) {
            const vrow *in = strip(a->in, s) + 2 * i * points;
            vrow *out = strip(a->out, s) + 2 * i * a->out_pitch;
            if (a->plan.passes == 1)
                run(&(pass){.in = in, .out = out, .count = 1, .in_leg = 2}, (int)points,
                    a->inverse);
            else
                transform(a, 0, points, in, 2, out, a->plan.twiddles);
        }
}
