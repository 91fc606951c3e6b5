/* The draws of the Philox stream. Each kernel hands the fast stream over to fast_random.c. */
#include "kernels_cpu/box_muller.h"
#include "kernels_cpu/draws.h"
#include "kernels_cpu/philox.h"

enum {
    /* Philox calls in flight. Three hide the latencies of its multiplies and of the polynomials,
     * and two waste less at the end of a frame. Each gives two complex numbers. */
    MANY_CALLS = 3,
    FEW_CALLS = 2,
};

/* How an output is cut into words. */
typedef struct {
    size_t per_output;
    uint32_t bits, mask;
} fields;

/* `count` words of some outputs, from their word `skipped` on. */
INLINE void cut_some(const fields f, const vu *outputs, size_t skipped, size_t count, vu *out,
                     const size_t pitch)
{
    const uint32_t used_bits = (uint32_t)f.per_output * f.bits;
    uint32_t shift = 0;
    if (skipped) {
        outputs += skipped / f.per_output;
        shift = (uint32_t)(skipped % f.per_output) * f.bits;
    }
    for (size_t i = 0; i < count; i++) {
        out[i * pitch] = *outputs >> shift & f.mask;
        shift += f.bits;
        if (shift == used_bits) {
            shift = 0;
            outputs++;
        }
    }
}

INLINE void cut_all(const fields f, const vu *outputs, vu *out, const size_t pitch,
                    const size_t count)
{
    for (uint32_t field = 0; field < f.per_output; field++)
        UNROLLED (size_t i = 0; i < count; i++)
            out[(i * f.per_output + field) * pitch] = outputs[i] >> field * f.bits & f.mask;
}

INLINE fields fields_of(int word_bits)
{
    const uint32_t bits = (uint32_t)word_bits;
    return (fields){.per_output = 32 / bits, .bits = bits, .mask = UINT32_MAX >> (32 - bits)};
}

INLINE void words_of_strip(const strip_draws d, const fields f, vu *out, const size_t pitch)
{
    enum { OUTPUTS = 4 * FEW_CALLS };
    const size_t per_call = 4 * f.per_output, per_step = FEW_CALLS * per_call;
    generator g;
    start(&g, d.stream, d.strip);
    uint32_t position = (uint32_t)(d.first / per_call);
    size_t skipped = d.first % per_call;
    for (size_t done = 0; done < d.count; position += FEW_CALLS, skipped = 0) {
        vu outputs[OUTPUTS];
        philox(&g, position, outputs, FEW_CALLS);
        const size_t here = lesser(d.count - done, per_step - skipped);
        if (here == per_step)
            cut_all(f, outputs, out + done * pitch, pitch, OUTPUTS);
        else
            cut_some(f, outputs, skipped, here, out + done * pitch, pitch);
        done += here;
    }
}

void KERNEL(words)(dm_queue *queue, const dm_words_args *a)
{
    if (a->stream.generator == DM_FAST) {
        KERNEL(fast_words)(a);
        return;
    }
    const fields f = fields_of(a->bits);
    strip_draws d = {.stream = &a->stream, .first = a->first, .count = a->count};
    for (; d.strip < a->blocks * STRIPS; d.strip++)
        words_of_strip(d, f, &strip(a->out, d.strip)->u, STRIPS);
}

void KERNEL(packed_words)(const strip_draws *d, int bits, vu *out)
{
    if (d->stream->generator == DM_FAST)
        KERNEL(packed_fast_words)(d, bits, out);
    else
        words_of_strip(*d, fields_of(bits), out, 1);
}

/* Draws Gaussians from an even number `first` on. It has no branch, so that the chains of several
 * Philox calls overlap. */
INLINE void draw_pairs(const generator *g, const scaled_log *log, size_t first, vf *out,
                       const size_t pitch, const size_t calls)
{
    vu bits[2 * MOST_PAIRS];
    vc z[MOST_PAIRS];
    philox(g, (uint32_t)(first / 2), bits, calls);
    box_muller(log, bits, z, 2 * calls);
    UNROLLED (size_t i = 0; i < 2 * calls; i++)
        c_put(out, pitch, i, z[i]);
}

/* The number of Philox calls for the next step, with `left` vectors of complex numbers still to
 * draw. */
INLINE size_t calls_for(size_t left)
{
    const size_t few = (size_t)2 * FEW_CALLS;
    const bool few_will_do = left <= few || (left > MOST_PAIRS && left <= 2 * few);
    return few_will_do ? FEW_CALLS : MANY_CALLS;
}

INLINE void gaussians_of_strip(const strip_draws d, const scaled_log *log, vf *out,
                               const size_t pitch)
{
    const size_t first = d.first, end = first + d.count;
    generator g;
    start(&g, d.stream, d.strip);
    vf spare[2 * MOST_PAIRS * STRIPS];
    for (size_t at = first / 2 * 2, step = 0; at < end; at += step) {
        const size_t calls = calls_for(end - at);
        step = 2 * calls;
        const bool whole = at >= first && at + step <= end;
        vf *to = whole ? out + 2 * (at - first) * pitch : spare;
        if (calls == MANY_CALLS)
            draw_pairs(&g, log, at, to, pitch, MANY_CALLS);
        else
            draw_pairs(&g, log, at, to, pitch, FEW_CALLS);
        for (size_t i = at < first; !whole && i < step && at + i < end; i++)
            c_put(out, pitch, at + i - first, c_get(spare, pitch, i));
    }
}

void KERNEL(gaussian)(dm_queue *queue, const dm_gaussian_args *a)
{
    if (a->stream.generator == DM_FAST) {
        KERNEL(fast_gaussian)(a);
        return;
    }
    const scaled_log log = log_times(a->variance);
    strip_draws d = {.stream = &a->stream, .first = a->first, .count = a->count};
    for (; d.strip < a->blocks * STRIPS; d.strip++)
        gaussians_of_strip(d, &log, &strip(a->out, d.strip)->f, STRIPS);
}

void KERNEL(packed_gaussians)(const strip_draws *d, float variance, vc *out)
{
    if (d->stream->generator == DM_FAST) {
        KERNEL(packed_fast_gaussians)(d, variance, out);
        return;
    }
    const scaled_log log = log_times(variance);
    gaussians_of_strip(*d, &log, (vf *)out, 1);
}

typedef struct {
    uint32_t position, purpose;
    uint64_t frame;
} counter;

/* 2 WIDTH numbers of one frame for each call. Lane 4 q + e takes position e WIDTH / 4 + q, so that
 * transposing each run of four lanes puts the numbers in order. */
INLINE void draw_along(const generator *g, const scaled_log *log, counter first, float *out,
                       const size_t calls)
{
    const vu offsets = crossed(lane_numbers() % 4 * (WIDTH / 4) + lane_numbers() / 4);
    vu bits[2 * MOST_PAIRS];
    UNROLLED (size_t i = 0; i < calls; i++) {
        bits[4 * i] = offsets + (uint32_t)(first.position + i * WIDTH);
        bits[4 * i + 1] = splat_u(first.purpose);
        bits[4 * i + 2] = splat_u((uint32_t)first.frame);
        bits[4 * i + 3] = splat_u((uint32_t)(first.frame >> 32));
    }
    vc z[MOST_PAIRS];
    finish_rounds(g, 0, bits, calls);
    box_muller(log, bits, z, 2 * calls);
    UNROLLED (size_t i = 0; i < 2 * calls; i += 2) {
        vf ordered[4];
        transpose_quads((const vf[]){z[i].re, z[i].im, z[i + 1].re, z[i + 1].im}, ordered);
        UNROLLED (size_t j = 0; j < 4; j++)
            store_unaligned(out + (2 * i + j) * WIDTH, ordered[j]);
    }
}

void KERNEL(plain_gaussian)(dm_queue *queue, const dm_plain_gaussian_args *args)
{
    if (args->stream.generator == DM_FAST) {
        KERNEL(fast_plain_gaussian)(args);
        return;
    }
    const dm_plain_gaussian_args a = *args;
    const scaled_log log = log_times(a.variance);
    generator g;
    start(&g, &a.stream, 0);
    for (size_t f = 0; f < a.frames; f++)
        for (size_t at = 0, step = 0; at < a.count; at += step) {
            const size_t calls = calls_for((a.count - at + WIDTH - 1) / WIDTH);
            step = 2 * calls * WIDTH;
            float *out = a.out + 2 * (f * a.count + at), spare[2 * MOST_PAIRS * WIDTH];
            const bool whole = at + step <= a.count;
            const counter first = {.position = (uint32_t)(at / 2),
                                   .purpose = a.stream.purpose,
                                   .frame = a.stream.first_frame + f};
            if (calls == MANY_CALLS)
                draw_along(&g, &log, first, whole ? out : spare, MANY_CALLS);
            else
                draw_along(&g, &log, first, whole ? out : spare, FEW_CALLS);
            if (!whole)
                memcpy(out, spare, 2 * (a.count - at) * sizeof *out);
        }
}
