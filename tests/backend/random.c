#include "core/api/context.h"
#include "ref/ref.h"
#include "tests/unit/harness.h"

#include <Random123/philox.h>

static const uint64_t SEED = 0x0123456789ABCDEF;

/* Counter, key and output, as Random123 publishes them. */
TEST(philox_gives_the_known_answers)
{
    static const uint32_t known[][10] = {
        {0, 0, 0, 0, 0, 0, 0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8},
        {~0U, ~0U, ~0U, ~0U, ~0U, ~0U, 0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd},
        {0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344, 0xa4093822, 0x299f31d0, 0xd16cfe09,
         0x94fdcceb, 0x5001e420, 0x24126ea1},
    };
    for (size_t i = 0; i < DM_COUNT(known); i++) {
        uint32_t out[4];
        dm_ref_philox(known[i], known[i] + 4, out);
        assert_memory_equal(out, known[i] + 6, sizeof out);
    }
}

/* From the middle of a block, and across frame 2^32. */
BACKEND_TEST(bits_are_those_of_random123)
{
    const size_t frames = 45, count = 23;
    const uint64_t first = (UINT64_C(1) << 32) - 21;
    const philox4x32_key_t key = {{(uint32_t)SEED, (uint32_t)(SEED >> 32)}};
    uint32_t *bits = scratch(frames * count, sizeof *bits);
    assert_ok(dm_draw_bits(context, SEED, first, frames, count, bits, &why));
    for (size_t i = 0; i < frames * count; i++) {
        const uint64_t frame = first + i / count;
        const philox4x32_ctr_t counter = {
            {(uint32_t)(i % count / 4), 0, (uint32_t)frame, (uint32_t)(frame >> 32)}};
        assert_int_equal(bits[i], philox4x32(counter, key).v[i % count % 4]);
    }
}

enum { FRAMES = 1024, COUNT = 1024, DRAWS = FRAMES * COUNT };

static float *draw(dm_context *context, uint64_t seed, uint64_t first_frame, float variance)
{
    float *out = scratch(DRAWS, 2 * sizeof *out);
    assert_ok(dm_draw_gaussian(context, seed, first_frame, FRAMES, COUNT, variance, out, &why));
    return out;
}

static void assert_moments_and_tails(dm_context *context)
{
    static const double moments[9] = {1, 0, 1, 0, 3, 0, 15, 0, 105};
    const double n = 2.0 * DRAWS;
    const float *x = draw(context, SEED, 0, 2);
    double sums[5] = {0}, beyond[5] = {0};
    for (size_t i = 0; i < (size_t)2 * DRAWS; i++) {
        double power = 1;
        for (size_t k = 1; k <= 4; k++) {
            sums[k] += power *= x[i];
            beyond[k] += fabsf(x[i]) > (float)k;
        }
    }
    for (size_t k = 1; k <= 4; k++) {
        const double tail = erfc((double)k / M_SQRT2);
        assert_near(sums[k] / n, moments[k], 4 * sqrt((moments[2 * k] - pow(moments[k], 2)) / n));
        assert_near(beyond[k] / n, tail, 4 * sqrt(tail * (1 - tail) / n));
    }
}

/* Neither the values nor their squares are correlated. */
static void assert_independent(const float *a, const float *b)
{
    const size_t n = (size_t)2 * (DRAWS - 16 * COUNT);
    double values = 0, squares = 0;
    for (size_t i = 0; i < n; i++) {
        values += a[i] * b[i];
        squares += (a[i] * a[i] - 1) * (b[i] * b[i] - 1);
    }
    assert_near(values / (double)n, 0, 4 / sqrt((double)n));
    assert_near(squares / (double)n, 0, 4 * 2 / sqrt((double)n));
}

static void assert_streams_independent(dm_context *context)
{
    const float *x = draw(context, SEED, 0, 2);
    /* The other part, the next draw, the next two, the next run, the next frame, the next block. */
    static const size_t lags[] = {1, 2, 3, 4, 6, 128, (size_t)2 * COUNT, (size_t)32 * COUNT};
    for (size_t i = 0; i < DM_COUNT(lags); i++)
        assert_independent(x, x + lags[i]);
    assert_independent(x, draw(context, SEED + 1, 0, 2));
    assert_independent(x, draw(context, SEED + (UINT64_C(1) << 32), 0, 2));
    assert_independent(x, draw(context, SEED, UINT64_C(1) << 32, 2));
}

BACKEND_TEST(gaussians_have_the_moments_and_the_tails)
{
    assert_moments_and_tails(context);
}

BACKEND_TEST(streams_are_independent)
{
    assert_streams_independent(context);
}

BACKEND_TEST(fast_streams_are_gaussian_and_independent)
{
    assert_ok(dm_context_set_rng(context, "fast", &why));
    assert_moments_and_tails(context);
    assert_streams_independent(context);
}

/* The purposes of both generators, each against every other. */
TEST(purposes_are_independent)
{
    enum { PURPOSES = 5 };
    float *drawn[PURPOSES * DM_GENERATORS];
    for (uint32_t i = 0; i < PURPOSES * DM_GENERATORS; i++) {
        float *out = scratch(DRAWS, 2 * sizeof *out);
        const dm_stream stream = {
            .seed = SEED, .purpose = i / 2, .generator = i % 2 ? DM_FAST : DM_PHILOX};
        DM_RUN(&context->device, plain_gaussian, .frames = FRAMES, .count = COUNT, .stream = stream,
               .variance = 2, .out = out);
        drawn[i] = out;
        for (uint32_t other = 0; other < i; other++)
            assert_independent(drawn[other], out);
    }
}

#ifdef WITH_CURAND
#include "tests/backend/curand.h"

BACKEND_TEST(draws_are_those_of_curand)
{
    enum { FEW = 21, CALLS = 50 };
    const uint64_t first = (UINT64_C(1) << 32) - 5;
    uint32_t bits[FEW][4 * CALLS], their_bits[4 * CALLS];
    float normals[FEW][4 * CALLS], their_normals[4 * CALLS];
    assert_ok(dm_draw_bits(context, SEED, first, FEW, DM_COUNT(*bits), *bits, &why));
    assert_ok(dm_draw_gaussian(context, SEED, first, FEW, DM_COUNT(*bits) / 2, 2, *normals, &why));
    for (size_t f = 0; f < FEW; f++) {
        curand_on_host(SEED, first + f, CALLS, their_bits, their_normals);
        assert_memory_equal(bits[f], their_bits, sizeof their_bits);
        for (size_t i = 0; i < DM_COUNT(their_normals); i++)
            assert_near(normals[f][i], their_normals[i], 1e-5);
    }
}
#endif
