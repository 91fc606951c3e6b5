/* Philox keeps each 32-bit word in a 64-bit lane, where a round is two multiplies, two shuffles
 * and two three-way XORs. Only the position changes along a frame and only the frame's low word
 * across lanes, so of the first two rounds' four multiplies two are scalar and two are done once
 * per strip. Box-Muller is two short polynomials, and its square root runs beside them on the
 * divider. */
#include "kernels_cpu/simd.h"

static const uint64_t PHILOX_A = 0xD2511F53, PHILOX_B = 0xCD9E8D57;
static const uint32_t BUMP[2] = {0x9E3779B9, 0xBB67AE85};

enum {
    ROUNDS = 10,
    CALLS = REGISTERS / 16, /* Philox calls in flight; their multiplies take five cycles each */
};

typedef struct {
    vq x1[2], x2[2], x3[2]; /* what rounds one and two take from the frame: even lanes, odd */
    vq keys[ROUNDS][2];
    uint32_t first_key; /* with the frame's high word */
} generator;

INLINE vq wide(uint64_t x)
{
    return x + (vq){0};
}

INLINE void start(generator *g, const dm_stream *stream, size_t strip_index)
{
    const uint64_t frame = stream->first_frame + strip_index / STRIPS * stream->block_step +
                           strip_index % STRIPS * WIDTH;
    const uint32_t key[2] = {(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)};
    for (uint32_t round = 0; round < ROUNDS; round++)
        for (size_t k = 0; k < 2; k++)
            g->keys[round][k] = (vq)splat_u(key[k] + round * BUMP[k]);
    g->first_key = key[1] ^ (uint32_t)(frame >> 32);
    for (uint32_t half = 0; half < 2; half++) {
        const vq b = wide_mul((vq)(lane_numbers() + ((uint32_t)frame + half)), wide(PHILOX_B));
        const vq a = wide_mul(wide_high(b) ^ stream->purpose ^ key[0], wide(PHILOX_A));
        g->x1[half] = b ^ g->keys[1][0];
        g->x2[half] = wide_high(a) ^ g->keys[1][1];
        g->x3[half] = a;
    }
}

/* The outputs at CALLS positions in a row. */
INLINE void philox(const generator *g, uint32_t position, vu out[4 * CALLS])
{
    vq x[2 * CALLS][4];
    UNROLLED (uint32_t i = 0; i < 2 * CALLS; i++) {
        const uint64_t a = PHILOX_A * (position + i / 2);
        const uint64_t b = PHILOX_B * ((uint32_t)(a >> 32) ^ g->first_key);
        x[i][0] = g->x1[i % 2] ^ (vq)splat_u((uint32_t)(b >> 32));
        x[i][1] = (vq)splat_u((uint32_t)b);
        x[i][2] = g->x2[i % 2] ^ (vq)splat_u((uint32_t)a);
        x[i][3] = g->x3[i % 2];
    }
    UNROLLED (size_t round = 2; round < ROUNDS; round++)
        UNROLLED (size_t i = 0; i < (size_t)2 * CALLS; i++) {
            const vq a = wide_mul(x[i][0], wide(PHILOX_A)), b = wide_mul(x[i][2], wide(PHILOX_B));
            x[i][0] = wide_high(b) ^ x[i][1] ^ g->keys[round][0];
            x[i][1] = b;
            x[i][2] = wide_high(a) ^ x[i][3] ^ g->keys[round][1];
            x[i][3] = a;
        }
    UNROLLED (size_t i = 0; i < (size_t)4 * CALLS; i++)
        out[i] = wide_join(x[i / 4 * 2][i % 4], x[i / 4 * 2 + 1][i % 4]);
}

void KERNEL(words)(dm_queue *queue, const dm_words_args *a)
{
    const size_t bits = (size_t)a->bits, per_output = 32 / bits;
    const uint32_t mask = UINT32_MAX >> (32 - bits);
    const size_t first_output = a->first / per_output, count = a->count;
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        generator g;
        start(&g, &a->stream, s);
        vrow *out = strip(a->out, s);
        size_t output = first_output % 4, field = a->first % per_output, done = 0;
        for (uint32_t position = (uint32_t)(first_output / 4); done < count; position += CALLS) {
            vu x[4 * CALLS];
            philox(&g, position, x);
            for (; output < (size_t)4 * CALLS; output++, field = 0)
                for (; field < per_output && done < count; field++)
                    out[done++].u = x[output] >> (uint32_t)(field * bits) & mask;
            output = 0;
        }
    }
}

/* Minimax fits: ln(1 + f) / f for 1 + f in [sqrt 1/2, sqrt 2], to 2e-7 of its value, and
 * sin(pi x / 2) / x and cos(pi x / 2) in x^2 for |x| <= 1, to 6e-7. */
static const float LOG[8] = {0.999999945F, -0.500003652F, 0.333350593F, -0.249699055F,
                             0.199001507F, -0.172508626F, 0.162227254F, -0.101069733F};
static const float SIN[4] = {1.57079101F, -0.645892842F, 0.0794343255F, -0.00433308242F};
static const float COS[5] = {0.999999953F, -1.23369821F, 0.253650743F, -0.0208106243F,
                             0.000858188765F};

enum { PAIRS = 2 * CALLS };

/* PAIRS polynomials step by step, so that their latencies overlap. */
INLINE void horner(const float *c, int terms, const vf x[PAIRS], vf y[PAIRS])
{
    UNROLLED (size_t i = 0; i < PAIRS; i++)
        y[i] = splat(c[terms - 1]);
    UNROLLED (int k = terms - 2; k >= 0; k--)
        UNROLLED (size_t i = 0; i < PAIRS; i++)
            y[i] = mul_add(y[i], x[i], splat(c[k]));
}

/* The logarithm's coefficients, times -variance. */
typedef struct {
    float fraction[8], exponent;
} scaled_log;

INLINE void radii(const scaled_log *log, const vu bits[2 * PAIRS], vf radius[PAIRS])
{
    const uint32_t sqrt_half = 0x3F3504F3, exponent_field = 0xFF800000;
    vf fraction[PAIRS], exponent[PAIRS], ratio[PAIRS];
    UNROLLED (size_t i = 0; i < PAIRS; i++) {
        const vu u = (vu)mul_add(to_float(bits[2 * i]), splat(0x1p-32F), splat(0x1p-33F));
        const vu power = (u - sqrt_half) & exponent_field;
        exponent[i] = __builtin_convertvector((vi)power, vf) * log->exponent;
        fraction[i] = (vf)(u - power) - 1.0F;
    }
    horner(log->fraction, 8, fraction, ratio);
    UNROLLED (size_t i = 0; i < PAIRS; i++)
        radius[i] = vsqrt(mul_add(fraction[i], ratio[i], exponent[i]));
}

/* Dropping the angle's top bit leaves it within a quarter turn of 0, at the cost of a sign. */
INLINE void rotate(const vu bits[2 * PAIRS], const vf radius[PAIRS], vc z[PAIRS])
{
    vf x[PAIRS], square[PAIRS], sine[PAIRS], cosine[PAIRS];
    UNROLLED (size_t i = 0; i < PAIRS; i++) {
        x[i] = __builtin_convertvector((vi)(bits[2 * i + 1] + bits[2 * i + 1]), vf) * 0x1p-31F;
        square[i] = x[i] * x[i];
    }
    horner(SIN, 4, square, sine);
    horner(COS, 5, square, cosine);
    UNROLLED (size_t i = 0; i < PAIRS; i++) {
        const vf r = flip(radius[i], bits[2 * i + 1] + (1U << 30));
        z[i] = (vc){sine[i] * x[i] * r, cosine[i] * r};
    }
}

/* PAIRS numbers from an even `first` on, with no branch that would part their chains. */
INLINE void draw_pairs(const generator *g, const scaled_log *log, size_t first, vrow *out)
{
    vu bits[2 * PAIRS];
    vf radius[PAIRS];
    vc z[PAIRS];
    philox(g, (uint32_t)(first / 2), bits);
    radii(log, bits, radius);
    rotate(bits, radius, z);
    UNROLLED (size_t i = 0; i < PAIRS; i++)
        c_store(out, i, z[i]);
}

void KERNEL(gaussian)(dm_queue *queue, const dm_gaussian_args *a)
{
    scaled_log log = {.exponent = -a->variance * (0.693147181F * 0x1p-23F)};
    for (size_t k = 0; k < 8; k++)
        log.fraction[k] = -a->variance * LOG[k];
    const size_t first = a->first, end = first + a->count;

    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        generator g;
        start(&g, &a->stream, s);
        vrow *out = strip(a->out, s), spare[2 * PAIRS];
        for (size_t at = first / 2 * 2; at < end; at += PAIRS) {
            const bool whole = at >= first && at + PAIRS <= end;
            draw_pairs(&g, &log, at, whole ? out + 2 * (at - first) : spare);
            for (size_t i = at < first; !whole && i < PAIRS && at + i < end; i++)
                c_store(out, at + i - first, c_load(spare, i));
        }
    }
}
