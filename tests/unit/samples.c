/* Inputs that several tests need, made through the public API. */
#include "tests/unit/harness.h"

float complex *gaussians(uint64_t seed, size_t count)
{
    const size_t per_frame = dm_divide_up(count, 16);
    float complex *out = scratch(16 * per_frame, sizeof *out);
    dm_context *context;
    assert_ok(dm_context_create("generic", 0, &context, &why));
    assert_ok(dm_draw_gaussian(context, seed, 0, 16, per_frame, 1, (float *)out, &why));
    dm_context_free(context);
    return out;
}

uint32_t *words_for(const dm_code *code, size_t count)
{
    const int bits = dm_code_bits(code);
    uint32_t *words = scratch(count, sizeof *words);
    for (size_t i = 0; i < count; i++) /* an odd multiplier permutes the words */
        words[i] = (uint32_t)(i * 0x9E3779B1U) & (UINT32_MAX >> (32 - bits));
    return words;
}

size_t matrix_size(const dm_code *code, int columns)
{
    return (size_t)dm_code_subcarriers(code) * (size_t)dm_code_slots(code) * (size_t)columns;
}

float complex *codewords_of(dm_context *context, const dm_code *code)
{
    const size_t count = (size_t)1 << dm_code_bits(code);
    const size_t size = matrix_size(code, dm_code_slots(code));
    uint32_t *words = scratch(count, sizeof *words);
    float complex *sent = scratch(count * 2 * size, sizeof *sent);
    for (uint32_t word = 0; word < count; word++)
        words[word] = word;
    assert_ok(dm_encode(context, code, words, count, 1, (float *)sent, &why));
    for (size_t word = 0; word < count; word++) /* drops the references */
        memmove(sent + word * size, sent + (2 * word + 1) * size, size * sizeof *sent);
    return sent;
}

void assert_round_trip(dm_context *context, dm_code *code, int rx)
{
    const size_t streams = dm_code_bits(code) > 12 ? 2 : 19, steps = 14;
    const size_t size = matrix_size(code, rx), length = (steps + 1) * size;
    const uint32_t *words = words_for(code, streams * steps);
    float complex *channel = gaussians((uint64_t)rx, streams * length);
    float complex *samples = scratch(streams * length, sizeof *samples);
    uint32_t *decided = scratch(steps, sizeof *decided);
    for (size_t i = 0; i < streams * length; i++)
        channel[i] = channel[i - i % length + i % size];
    assert_ok(dm_transmit(context, code, rx, words, (float *)channel, streams, steps,
                          (float *)samples, &why));
    for (size_t s = 0; s < streams; s++) {
        const float *earlier = (float *)(samples + s * length);
        assert_ok(dm_detect(context, code, rx, earlier, earlier + 2 * size, steps, decided, &why));
        assert_memory_equal(decided, words + s * steps, steps * sizeof *words);
    }
    dm_code_free(code);
}
