/* The fast stream's bits and its far draws. random.c tests the moments of both streams, and
 * lattice.c the exact distribution of this one's Gaussians. */
#include "core/api/context.h"
#include "ref/ref.h"
#include "tests/unit/harness.h"

#include <Random123/philox.h>

static const uint64_t SEED = 0x0123456789ABCDEF;

/* The first outputs of PractRand's sfc32 with the seed 12345, which it mixes for twelve steps. */
TEST(sfc32_gives_the_known_answers)
{
    static const uint32_t known[] = {235160590, 2967261163, 116171463, 2882324903, 362604721};
    uint32_t state[4] = {0, 12345, 0, 1};
    for (size_t i = 0; i < 12; i++)
        dm_ref_sfc32(state);
    for (size_t i = 0; i < DM_COUNT(known); i++)
        assert_int_equal(dm_ref_sfc32(state), known[i]);
}

static philox4x32_ctr_t philox_of(uint32_t position, uint32_t purpose, uint64_t frame)
{
    const philox4x32_key_t key = {{(uint32_t)SEED, (uint32_t)(SEED >> 32)}};
    const philox4x32_ctr_t counter = {
        {position, purpose, (uint32_t)frame, (uint32_t)(frame >> 32)}};
    return philox4x32(counter, key);
}

/* From the middle of a block, and across frame 2^32. The numbers are those of docs/formats.md. */
BACKEND_TEST(fast_bits_are_runs_of_sfc32_that_philox_starts)
{
    const size_t frames = 45, count = 150;
    const uint64_t first = (UINT64_C(1) << 32) - 21;
    uint32_t *bits = scratch(frames * count, sizeof *bits);
    assert_ok(dm_context_set_rng(context, "fast", &why));
    assert_ok(dm_draw_bits(context, SEED, first, frames, count, bits, &why));
    philox4x32_ctr_t state = {{0}};
    for (size_t i = 0; i < frames * count; i++) {
        if (i % count % 64 == 0)
            state = philox_of((uint32_t)(i % count / 64), 1U << 28, first + i / count);
        assert_int_equal(bits[i], dm_ref_sfc32(state.v));
    }
}

static void assert_far_draw(float complex got, uint64_t frame, size_t index)
{
    const philox4x32_ctr_t drawn = philox_of((uint32_t)(index / 2), 1U << 29, frame);
    const double u = (drawn.v[index % 2 * 2] + 0.5) / 0x1p32;
    const double angle = 2 * M_PI * (drawn.v[index % 2 * 2 + 1] + 0.5) / 0x1p32;
    const double radius = sqrt(-log(u * (0x1p17 + 0.5) / 0x1p31));
    assert_near(cabs(got - radius * (sin(angle) + I * cos(angle))), 0, 2e-5);
}

/* Rows of 100 draws are made in tiles, and longer ones along the row. */
BACKEND_TEST(far_draws_come_from_philox_in_both_layouts)
{
    enum { DRAWS = 400000 };
    uint32_t *bits = scratch(DRAWS, sizeof *bits);
    float complex *z = scratch(DRAWS, sizeof *z);
    assert_ok(dm_context_set_rng(context, "fast", &why));
    for (size_t count = 100; count <= 1000; count *= 10) {
        assert_ok(dm_draw_bits(context, SEED, 5, DRAWS / count, count, bits, &why));
        assert_ok(dm_draw_gaussian(context, SEED, 5, DRAWS / count, count, 1, (float *)z, &why));
        size_t far = 0;
        for (size_t i = 0; i < DRAWS; i++)
            if (llabs((int32_t)bits[i]) <= 1 << 17) {
                assert_far_draw(z[i], 5 + i / count, i % count);
                far++;
            } else {
                assert_near(cabs(z[i] - dm_ref_lattice_gaussian(bits[i], 1)), 0, 2e-5);
            }
        assert_true(far > 10);
    }
}

TEST(an_unknown_rng_is_refused_and_changes_nothing)
{
    uint32_t fast, after, philox;
    assert_ok(dm_draw_bits(context, SEED, 0, 1, 1, &philox, &why));
    assert_ok(dm_context_set_rng(context, "fast", &why));
    assert_ok(dm_draw_bits(context, SEED, 0, 1, 1, &fast, &why));
    assert_refused(dm_context_set_rng(context, "mersenne", &why), "philox");
    assert_ok(dm_draw_bits(context, SEED, 0, 1, 1, &after, &why));
    assert_true(after == fast && fast != philox);
    assert_ok(dm_context_set_rng(context, NULL, &why));
    assert_ok(dm_draw_bits(context, SEED, 0, 1, 1, &after, &why));
    assert_int_equal(after, philox);
}

/* 2^28 real numbers, of which about ten lie beyond 5.5 standard deviations. */
TEST(the_tails_of_fast_gaussians_go_on_past_the_far_boundary)
{
    enum { ROW = 1 << 16, ROWS = 1 << 11, LIMITS = 5 };
    static const float limits[LIMITS] = {4, 4.4F, 4.7F, 5, 5.5F};
    float *x = scratch(ROW, 2 * sizeof *x);
    double beyond[LIMITS] = {0};
    assert_ok(dm_context_set_rng(context, "fast", &why));
    for (uint64_t row = 0; row < ROWS; row++) {
        assert_ok(dm_draw_gaussian(context, SEED, row, 1, ROW, 2, x, &why));
        for (size_t i = 0; i < (size_t)2 * ROW; i++)
            for (size_t k = 0; k < LIMITS && fabsf(x[i]) > limits[k]; k++)
                beyond[k]++;
    }
    for (size_t k = 0; k < LIMITS; k++) {
        const double expected = 2.0 * ROW * ROWS * erfc(limits[k] / M_SQRT2);
        assert_near(beyond[k], expected, 4 * sqrt(expected));
    }
}
