#include "ref/ref.h"

#include <stdlib.h>
#include <string.h>

/* Ten rounds of (x0, x1, x2, x3) -> (hi(B x2) ^ x1 ^ k0, lo(B x2), hi(A x0) ^ x3 ^ k1, lo(A x0)),
 * after Salmon, Moraes, Dror and Shaw (2011). */
void dm_ref_philox(const uint32_t counter[4], const uint32_t key[2], uint32_t out[4])
{
    for (int i = 0; i < 4; i++)
        out[i] = counter[i];
    for (uint32_t round = 0; round < 10; round++) {
        const uint64_t a = UINT64_C(0xD2511F53) * out[0];
        const uint64_t b = UINT64_C(0xCD9E8D57) * out[2];
        out[0] = (uint32_t)(b >> 32) ^ out[1] ^ (key[0] + round * 0x9E3779B9U);
        out[1] = (uint32_t)b;
        out[2] = (uint32_t)(a >> 32) ^ out[3] ^ (key[1] + round * 0xBB67AE85U);
        out[3] = (uint32_t)a;
    }
}

/* Reads one frame's 32-bit outputs, and remembers the group that came last: the four of a Philox
 * call, or a run of SFC32. */
typedef struct {
    dm_generator generator;
    uint32_t counter[4], key[2], outputs[DM_RUN_OUTPUTS];
    bool filled;
} reader;

static reader open_frame(const dm_stream *stream, size_t place)
{
    const uint64_t frame = dm_frame_at(stream, place);
    const uint32_t purpose = stream->purpose + (stream->generator == DM_FAST ? DM_FOR_SEEDS : 0);
    return (reader){.generator = stream->generator,
                    .counter = {0, purpose, (uint32_t)frame, (uint32_t)(frame >> 32)},
                    .key = {(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)}};
}

/* Doty-Humphrey's small fast chaotic generator, from version 0.92 of PractRand on. */
uint32_t dm_ref_sfc32(uint32_t state[4])
{
    const uint32_t a = state[0], b = state[1], c = state[2], counter = state[3];
    const uint32_t result = a + b + counter;
    state[0] = b ^ b >> 9;
    state[1] = c + (c << 3);
    state[2] = (c << 21 | c >> 11) + result;
    state[3] = counter + 1;
    return result;
}

static void fill(reader *r)
{
    uint32_t block[4];
    dm_ref_philox(r->counter, r->key, block);
    if (r->generator == DM_PHILOX)
        memcpy(r->outputs, block, sizeof block);
    else
        for (size_t i = 0; i < DM_RUN_OUTPUTS; i++)
            r->outputs[i] = dm_ref_sfc32(block);
    r->filled = true;
}

static uint32_t output(reader *r, size_t index)
{
    const unsigned group_bits = r->generator == DM_PHILOX ? 2 : __builtin_ctz(DM_RUN_OUTPUTS);
    if (!r->filled || r->counter[0] != index >> group_bits) {
        r->counter[0] = (uint32_t)(index >> group_bits);
        fill(r);
    }
    return r->outputs[index % (1U << group_bits)];
}

/* word i = (output floor(i / n) >> bits (i mod n)) mod 2^bits, with n = floor(32 / bits) */
void dm_ref_words(dm_queue *queue, const dm_words_args *a)
{
    const size_t bits = (size_t)a->bits, n = 32 / bits;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        reader r = open_frame(&a->stream, f);
        for (size_t i = a->first; i < a->first + a->count; i++)
            dm_at(a->out, f, i - a->first)->u =
                (uint32_t)((output(&r, i / n) >> bits * (i % n)) % (UINT64_C(1) << bits));
    }
}

/* The first digit of x / 2^32 in the base `size`, or the first two for an Alamouti code */
void dm_ref_pick_words(dm_queue *queue, const dm_pick_words_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++) {
            double rest = dm_at(a->words, f, i)->u * 0x1p-32;
            uint32_t word = 0;
            for (size_t half = 0; half < dm_metric_lists(&a->code); half++) {
                double digit;
                rest = modf(rest * a->code.size, &digit);
                word = word << dm_list_bits(&a->code) | (uint32_t)digit;
            }
            dm_at(a->words, f, i)->u = word;
        }
}

/* z = sqrt(variance (least_power - ln u)) (sin 2 pi v + j cos 2 pi v), where u and v are
 * (output + 1/2) / 2^32 of outputs 2 i and 2 i + 1. As in cuRAND, u is in single precision. */
static double complex box_muller(reader *r, size_t i, double variance, double least_power)
{
    const float u = (float)output(r, 2 * i) * 0x1p-32F + 0x1p-33F;
    const double v = (output(r, 2 * i + 1) + 0.5) * 0x1p-32;
    const double radius = sqrt(variance * (least_power - log((double)u)));
    return radius * I * conj(ref_turn(v));
}

/* z = sign(x) sqrt(-variance ln u) (sin 2 pi v + j cos 2 pi v), where x is the output and y its
 * product with the golden step, both signed, u = |x| / 2^31 in single precision, and v = y / 2^33.
 */
double complex dm_ref_lattice_gaussian(uint32_t output, double variance)
{
    const int32_t x = (int32_t)output, y = (int32_t)(output * DM_GOLDEN_STEP);
    const float u = fabsf((float)x) * 0x1p-31F;
    const double radius = sqrt(-variance * log((double)u));
    return (x < 0 ? -radius : radius) * I * conj(ref_turn(y * 0x1p-33));
}

static double complex fast_gaussian(const dm_gaussian_args *a, size_t place, reader *r, size_t i)
{
    const uint32_t x = output(r, i);
    if (llabs((int32_t)x) > 1 << DM_FAR_BITS)
        return dm_ref_lattice_gaussian(x, a->variance);
    dm_stream far = a->stream;
    far.generator = DM_PHILOX;
    far.purpose += DM_FOR_FAR_DRAWS;
    reader of_far_draws = open_frame(&far, place);
    return box_muller(&of_far_draws, i, a->variance, DM_FAR_POWER);
}

void dm_ref_gaussian(dm_queue *queue, const dm_gaussian_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        reader r = open_frame(&a->stream, f);
        for (size_t i = a->first; i < a->first + a->count; i++)
            ref_put(a->out, f, i - a->first,
                    a->stream.generator == DM_FAST ? fast_gaussian(a, f, &r, i)
                                                   : box_muller(&r, i, a->variance, 0));
    }
}
