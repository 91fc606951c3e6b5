/* The public calls of outer codes and soft outputs, on every back end. */
#include "tests/unit/harness.h"

static uint8_t *some_bits(size_t count)
{
    uint8_t *bits = scratch(count, 1);
    const float complex *draws = gaussians(3, count);
    for (size_t i = 0; i < count; i++)
        bits[i] = crealf(draws[i]) < 0;
    return bits;
}

/* One bit of each codeword arrives wrong, though not with full confidence. */
static void assert_mends(dm_context *context, dm_ldpc *code, size_t count)
{
    const size_t k = dm_ldpc_message_bits(code), n = dm_ldpc_codeword_bits(code);
    const uint8_t *messages = some_bits(count * k);
    uint8_t *codewords = scratch(count, n), *decided = scratch(count, k);
    float *llrs = scratch(count * n, sizeof *llrs);
    const dm_decode_options options = {.size = sizeof options,
                                       .iterations = 5,
                                       .iterations_run = scratch(count, sizeof(uint32_t))};
    assert_ok(dm_ldpc_encode(context, code, messages, count, codewords, &why));
    for (size_t i = 0; i < count * n; i++)
        llrs[i] = (codewords[i] ? -1.0F : 1.0F) * (i % n == i / n % n ? -2 : 9);
    assert_ok(dm_ldpc_decode(context, code, llrs, count, &options, decided, &why));
    assert_memory_equal(decided, messages, count * k);
    for (size_t i = 0; i < count; i++)
        assert_in_range(options.iterations_run[i], 1, 4);
    dm_ldpc_free(code);
}

BACKEND_TEST(a_codeword_with_a_wrong_bit_is_decoded)
{
    static const uint32_t starts[] = {0, 4, 8, 12}, bits[] = {4, 0, 1, 3, 0, 2, 3, 5, 1, 2, 3, 6};
    dm_ldpc *code;
    assert_ok(dm_ldpc_create("nr:41,103", &code, &why));
    assert_mends(context, code, 21);
    assert_ok(dm_ldpc_from_checks(7, 3, starts, bits, &code, &why));
    assert_mends(context, code, 71);
}

TEST(checks_are_checked)
{
    dm_ldpc *code;
    const uint32_t starts[] = {0, 2, 4};
    assert_refused(dm_ldpc_from_checks(4, 2, starts, (uint32_t[]){0, 1, 2, 2}, &code, &why),
                   "twice");
    assert_refused(dm_ldpc_from_checks(4, 2, starts, (uint32_t[]){0, 1, 2, 4}, &code, &why),
                   "bit 4");
    assert_refused(dm_ldpc_from_checks(4, 2, (uint32_t[]){0, 3, 2}, starts, &code, &why), "ascend");
    assert_refused(dm_ldpc_create(NULL, &code, &why), "NULL");
    assert_null(code);
}

static dm_simulation simulation_of(const dm_link *link, size_t frames)
{
    dm_frame_shape shape = {.size = sizeof shape};
    assert_ok(dm_link_frame_shape(link, &shape, &why));
    const size_t samples =
        shape.matrices * shape.streams * shape.subcarriers * shape.slots * shape.rx;
    return (dm_simulation){.size = sizeof(dm_simulation),
                           .snr_db = 50,
                           .frames = frames,
                           .given_bits = some_bits(frames * shape.bits),
                           .bits = scratch(frames, shape.bits),
                           .sent = scratch(frames * shape.words, sizeof(uint32_t)),
                           .decided = scratch(frames * shape.words, sizeof(uint32_t)),
                           .errors = scratch(frames, sizeof(uint32_t)),
                           .samples = scratch(frames * samples, sizeof(float complex)),
                           .llrs = scratch(frames * shape.bits, sizeof(float)),
                           .kappas = scratch(shape.words, sizeof(float))};
}

BACKEND_TEST(simulated_frames_carry_the_caller_s_bits)
{
    enum { FRAMES = 19 };
    static const dm_link_options links[] = {
        {.size = sizeof *links, .channel = "step", .coherence = 140, .window = 3},
        {.size = sizeof *links, .channel = "step", .coherence = 140, .pilots = 2},
        {.size = sizeof *links, .scheme = "dsfm", .rx = 2, .subcarriers = 64, .prune = true},
        {.size = sizeof *links,
         .scheme = "alamouti-st",
         .rx = 2,
         .subcarriers = 6,
         .code = "8:1,1,3"}};
    for (size_t i = 0; i < DM_COUNT(links); i++) {
        dm_link *link;
        assert_ok(dm_link_create(&links[i], &link, &why));
        const size_t bits = FRAMES * dm_link_bits_per_frame(link);
        const dm_simulation frames = simulation_of(link, FRAMES);
        assert_ok(dm_link_simulate(context, link, &frames, &why));
        assert_memory_equal(frames.bits, frames.given_bits, bits);
        for (size_t bit = 0; bit < bits; bit++)
            assert_int_equal(frames.llrs[bit] < 0, frames.bits[bit]);
        assert_true(frames.kappas[0] > 0 && frames.errors[FRAMES - 1] == 0);
        assert_ok(dm_link_simulate(context, link,
                                   &(dm_simulation){.size = sizeof frames, .frames = 1}, &why));
        dm_link_free(link);
    }
}

/* If a word's other bits are certain, a bit's LLR compares just two words. */
BACKEND_TEST(certain_priors_leave_the_difference_of_two_metrics)
{
    enum { PAIRS = 19, BITS = 4, WORDS = 1 << BITS, CELLS = 8 };
    dm_code *psk, *code;
    assert_ok(dm_code_psk(2, &psk, &why));
    assert_ok(dm_code_alamouti(psk, &code, &why));
    const float *samples = (const float *)gaussians(1, (PAIRS + 1) * CELLS / 2);
    float *kappas = scratch(PAIRS, sizeof(float)), *priors = scratch(PAIRS, sizeof(float[BITS]));
    float *llrs = scratch(PAIRS, sizeof(float[BITS])),
          *metrics = scratch(PAIRS, sizeof(float[WORDS]));
    for (size_t i = 0; i < (size_t)PAIRS * BITS; i++) {
        const size_t pair = i / BITS;
        kappas[pair] = (float)pair - 3;
        priors[i] = INFINITY;
    }
    assert_ok(dm_metrics(context, code, 2, samples, samples + CELLS, PAIRS, metrics, &why));
    assert_ok(dm_extrinsic_llrs(context, code, 2, samples, samples + CELLS, PAIRS, kappas, priors,
                                llrs, &why));
    for (size_t i = 0; i < PAIRS; i++)
        for (size_t bit = 0; bit < BITS; bit++) {
            const float *of_pair = metrics + i * WORDS;
            assert_near(llrs[i * BITS + bit],
                        kappas[i] * (of_pair[0] - of_pair[WORDS >> (bit + 1)]), 1e-4);
        }
    dm_code_free(code);
    dm_code_free(psk);
}
