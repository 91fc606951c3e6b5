/* Philox multiplies even and odd lanes apart, and one shuffle gathers the products' high or low
 * halves. That shuffle crosses the lanes: it exchanges the middle two of every four. Each round of
 * Philox also exchanges its words. So words 0 and 1 are kept crossed and words 2 and 3 straight,
 * and no round needs to put the lanes back in order.
 *
 * Only the position changes along a frame, and only the frame's low word changes across lanes. So
 * of the four multiplies in the first two rounds, two are scalar and two are done once per strip.
 * Box-Muller is two short polynomials, and its square root runs beside them on the divider. */
#include "kernels_cpu/elementary.h"

static const uint64_t PHILOX_A = 0xD2511F53, PHILOX_B = 0xCD9E8D57;
static const uint32_t BUMP[2] = {0x9E3779B9, 0xBB67AE85};

enum {
    ROUNDS = 10,
    /* Philox calls in flight. Three hide the latencies of its multiplies and of the polynomials,
     * and two waste less at the end of a frame. Each gives two complex numbers. */
    MANY_CALLS = 3,
    FEW_CALLS = 2,
    MOST_PAIRS = 2 * MANY_CALLS,
};

typedef struct {
    vu x1, x2, x3; /* what rounds one and two take from the frame */
    vu keys[ROUNDS][2];
    uint32_t first_key; /* with the frame's high word */
} generator;

typedef struct {
    vu high, low;
} product;

/* Multiplies each lane by `factor`. The halves of the product come out with their lanes crossed. */
INLINE product multiply(vu x, uint64_t factor)
{
    const vq factors = factor + (vq){0};
    const vq even = wide_mul((vq)x, factors), odd = wide_mul(wide_high((vq)x), factors);
    return (product){.high = high_halves(even, odd), .low = low_halves(even, odd)};
}

INLINE void start(generator *g, const dm_stream *stream, size_t strip_index)
{
    const uint64_t frame = stream->first_frame + strip_index / STRIPS * stream->block_step +
                           strip_index % STRIPS * WIDTH;
    const uint32_t key[2] = {(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)};
    for (uint32_t round = 0; round < ROUNDS; round++)
        for (size_t k = 0; k < 2; k++)
            g->keys[round][k] = splat_u(key[k] + round * BUMP[k]);
    g->first_key = key[1] ^ (uint32_t)(frame >> 32);
    const product b = multiply(lane_numbers() + (uint32_t)frame, PHILOX_B);
    const product a = multiply(b.high ^ stream->purpose ^ key[0], PHILOX_A);
    g->x1 = b.low ^ g->keys[1][0];
    g->x2 = a.high ^ g->keys[1][1];
    g->x3 = a.low;
}

/* Runs Philox's rounds from round `first` on. `x` has four words for each call, and all of them end
 * with their lanes straight. */
INLINE void finish_rounds(const generator *g, const size_t first, vu *x, const size_t calls)
{
    UNROLLED (size_t round = first; round < ROUNDS; round++)
        UNROLLED (size_t i = 0; i < 4 * calls; i += 4) {
            const product a = multiply(x[i], PHILOX_A), b = multiply(x[i + 2], PHILOX_B);
            x[i] = b.high ^ x[i + 1] ^ g->keys[round][0];
            x[i + 1] = b.low;
            x[i + 2] = a.high ^ x[i + 3] ^ g->keys[round][1];
            x[i + 3] = a.low;
        }
    UNROLLED (size_t i = 0; i < 4 * calls; i += 4) {
        x[i] = crossed(x[i]);
        x[i + 1] = crossed(x[i + 1]);
    }
}

/* The outputs at several positions in a row. */
INLINE void philox(const generator *g, uint32_t position, vu *out, const size_t calls)
{
    UNROLLED (size_t i = 0; i < calls; i++) {
        const uint64_t a = PHILOX_A * (uint32_t)(position + i);
        const uint64_t b = PHILOX_B * ((uint32_t)(a >> 32) ^ g->first_key);
        out[4 * i] = g->x1 ^ (uint32_t)(b >> 32);
        out[4 * i + 1] = splat_u((uint32_t)b);
        out[4 * i + 2] = g->x2 ^ (uint32_t)a;
        out[4 * i + 3] = g->x3;
    }
    finish_rounds(g, 2, out, calls);
}

/* How an output is cut into words. */
typedef struct {
    size_t per_output;
    uint32_t bits, mask;
} fields;

/* `count` words of some outputs, from their word `skipped` on. */
INLINE void cut_some(const fields f, const vu *outputs, size_t skipped, size_t count, vrow *out)
{
    const uint32_t used_bits = (uint32_t)f.per_output * f.bits;
    uint32_t shift = 0;
    if (skipped) {
        outputs += skipped / f.per_output;
        shift = (uint32_t)(skipped % f.per_output) * f.bits;
    }
    for (size_t i = 0; i < count; i++) {
        out[i].u = *outputs >> shift & f.mask;
        shift += f.bits;
        if (shift == used_bits) {
            shift = 0;
            outputs++;
        }
    }
}

INLINE void cut_all(const fields f, const vu *outputs, vrow *out, const size_t count)
{
    for (uint32_t field = 0; field < f.per_output; field++)
        UNROLLED (size_t i = 0; i < count; i++)
            out[i * f.per_output + field].u = outputs[i] >> field * f.bits & f.mask;
}

void KERNEL(words)(dm_queue *queue, const dm_words_args *a)
{
    enum { OUTPUTS = 4 * FEW_CALLS };
    const uint32_t bits = (uint32_t)a->bits;
    const fields f = {.per_output = 32 / bits, .bits = bits, .mask = UINT32_MAX >> (32 - bits)};
    const size_t per_call = 4 * f.per_output, per_step = FEW_CALLS * per_call;
    const size_t first = a->first, count = a->count;
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        generator g;
        start(&g, &a->stream, s);
        vrow *out = strip(a->out, s);
        uint32_t position = (uint32_t)(first / per_call);
        size_t skipped = first % per_call;
        for (size_t done = 0; done < count; position += FEW_CALLS, skipped = 0) {
            vu outputs[OUTPUTS];
            philox(&g, position, outputs, FEW_CALLS);
            const size_t here =
                count - done < per_step - skipped ? count - done : per_step - skipped;
            if (here == per_step)
                cut_all(f, outputs, out + done, OUTPUTS);
            else
                cut_some(f, outputs, skipped, here, out + done);
            done += here;
        }
    }
}

/* Minimax fits of sin(pi x / 2) / x and cos(pi x / 2) in x^2 for |x| <= 1, to 6e-7. */
static const float SIN[4] = {1.57079101F, -0.645892842F, 0.0794343255F, -0.00433308242F};
static const float COS[5] = {0.999999953F, -1.23369821F, 0.253650743F, -0.0208106243F,
                             0.000858188765F};

/* Several polynomials step by step, so that their latencies overlap. */
INLINE void horner(const float *c, int terms, const vf *x, vf *y, const size_t pairs)
{
    UNROLLED (size_t i = 0; i < pairs; i++)
        y[i] = splat(c[terms - 1]);
    UNROLLED (int k = terms - 2; k >= 0; k--)
        UNROLLED (size_t i = 0; i < pairs; i++)
            y[i] = mul_add(y[i], x[i], splat(c[k]));
}

/* The logarithm's coefficients, times -variance. */
typedef struct {
    float fraction[8], exponent;
} scaled_log;

INLINE void radii(const scaled_log *log, const vu *bits, vf *radius, const size_t pairs)
{
    const uint32_t sqrt_half = 0x3F3504F3, exponent_field = 0xFF800000;
    vf fraction[MOST_PAIRS], exponent[MOST_PAIRS], ratio[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < pairs; i++) {
        const vu u = (vu)mul_add(to_float(bits[2 * i]), splat(0x1p-32F), splat(0x1p-33F));
        const vu power = (u - sqrt_half) & exponent_field;
        exponent[i] = __builtin_convertvector((vi)power, vf) * log->exponent;
        fraction[i] = (vf)(u - power) - 1.0F;
    }
    horner(log->fraction, 8, fraction, ratio, pairs);
    UNROLLED (size_t i = 0; i < pairs; i++)
        radius[i] = vsqrt(mul_add(fraction[i], ratio[i], exponent[i]));
}

/* Dropping the angle's top bit leaves it within a quarter turn of 0, at the cost of a sign. */
INLINE void rotate(const vu *bits, const vf *radius, vc *z, const size_t pairs)
{
    vf x[MOST_PAIRS], square[MOST_PAIRS], sine[MOST_PAIRS], cosine[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < pairs; i++) {
        x[i] = __builtin_convertvector((vi)(bits[2 * i + 1] + bits[2 * i + 1]), vf) * 0x1p-31F;
        square[i] = x[i] * x[i];
    }
    horner(SIN, 4, square, sine, pairs);
    horner(COS, 5, square, cosine, pairs);
    UNROLLED (size_t i = 0; i < pairs; i++) {
        const vf r = flip(radius[i], bits[2 * i + 1] + (1U << 30));
        z[i] = (vc){sine[i] * x[i] * r, cosine[i] * r};
    }
}

INLINE void box_muller(const scaled_log *log, const vu *bits, vc *z, const size_t pairs)
{
    vf radius[MOST_PAIRS];
    radii(log, bits, radius, pairs);
    rotate(bits, radius, z, pairs);
}

/* Draws Gaussians from an even number `first` on. It has no branch, so that the chains of several
 * Philox calls overlap. */
INLINE void draw_pairs(const generator *g, const scaled_log *log, size_t first, vrow *out,
                       const size_t calls)
{
    vu bits[2 * MOST_PAIRS];
    vc z[MOST_PAIRS];
    philox(g, (uint32_t)(first / 2), bits, calls);
    box_muller(log, bits, z, 2 * calls);
    UNROLLED (size_t i = 0; i < 2 * calls; i++)
        c_store(out, i, z[i]);
}

INLINE scaled_log log_times(float variance)
{
    scaled_log log = {.exponent = -variance * (LN_2 * 0x1p-23F)};
    for (size_t k = 0; k < 8; k++)
        log.fraction[k] = -variance * LOG[k];
    return log;
}

/* The number of Philox calls for the next step, with `left` vectors of complex numbers still to
 * draw. */
INLINE size_t calls_for(size_t left)
{
    const size_t few = (size_t)2 * FEW_CALLS;
    const bool few_will_do = left <= few || (left > MOST_PAIRS && left <= 2 * few);
    return few_will_do ? FEW_CALLS : MANY_CALLS;
}

void KERNEL(gaussian)(dm_queue *queue, const dm_gaussian_args *a)
{
    const scaled_log log = log_times(a->variance);
    const size_t first = a->first, end = first + a->count;

    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        generator g;
        start(&g, &a->stream, s);
        vrow *out = strip(a->out, s), spare[2 * MOST_PAIRS];
        for (size_t at = first / 2 * 2, step = 0; at < end; at += step) {
            const size_t calls = calls_for(end - at);
            step = 2 * calls;
            const bool whole = at >= first && at + step <= end;
            vrow *to = whole ? out + 2 * (at - first) : spare;
            if (calls == MANY_CALLS)
                draw_pairs(&g, &log, at, to, MANY_CALLS);
            else
                draw_pairs(&g, &log, at, to, FEW_CALLS);
            for (size_t i = at < first; !whole && i < step && at + i < end; i++)
                c_store(out, at + i - first, c_load(spare, i));
        }
    }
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
