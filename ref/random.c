#include "ref/ref.h"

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

/* Reads one frame's 32-bit outputs, and remembers the four that came last. */
typedef struct {
    uint32_t counter[4], key[2], outputs[4];
    bool filled;
} reader;

static reader open_frame(const dm_stream *stream, size_t lane)
{
    const uint64_t frame =
        stream->first_frame + lane / DM_LANES * stream->block_step + lane % DM_LANES;
    return (reader){.counter = {0, stream->purpose, (uint32_t)frame, (uint32_t)(frame >> 32)},
                    .key = {(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)}};
}

static uint32_t output(reader *r, size_t index)
{
    if (!r->filled || r->counter[0] != index / 4) {
        r->counter[0] = (uint32_t)(index / 4);
        dm_ref_philox(r->counter, r->key, r->outputs);
        r->filled = true;
    }
    return r->outputs[index % 4];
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

/* z = sqrt(-variance ln u) (sin 2 pi v + j cos 2 pi v), with u and v = (output + 1/2) / 2^32.
 * As in cuRAND, u is a single-precision number. */
void dm_ref_gaussian(dm_queue *queue, const dm_gaussian_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        reader r = open_frame(&a->stream, f);
        for (size_t i = a->first; i < a->first + a->count; i++) {
            const float u = (float)output(&r, 2 * i) * 0x1p-32F + 0x1p-33F;
            const double v = (output(&r, 2 * i + 1) + 0.5) * 0x1p-32;
            const double radius = sqrt(-a->variance * log((double)u));
            ref_put(a->out, f, i - a->first, radius * I * conj(ref_turn(v)));
        }
    }
}
