/* A search that starts from an expected word decides exactly as the full search does. */
#include "core/api/context.h"
#include "core/code/cyclic.h"
#include "core/code/families.h"
#include "ref/ref.h"
#include "tests/unit/harness.h"

typedef struct {
    double noise;   /* the amplitude of the noise, over that of the samples */
    double grain;   /* if this is not 0, the samples are multiples of it, which makes exact ties */
    bool is_misled; /* every third expected word is another than the one that was sent */
    size_t mute_slot; /* the slot, counted from 1, in which nothing is received; 0 for none */
} conditions;

static const conditions CONDITIONS[] = {
    {.noise = 0},
    {.noise = 1e-4},
    {.noise = 0.03},
    {.noise = 0.1, .is_misled = true},
    {.noise = 0.2, .mute_slot = 1},
    {.noise = 0.3},
    {.noise = 0.3, .grain = 0.5},
    {.noise = 0.5},
    {.noise = 0.8},
    {.noise = 1.2},
    {.noise = 0, .grain = 100},
};

static double complex coarsened(double complex z, double grain)
{
    return grain > 0 ? grain * (round(creal(z) / grain) + I * round(cimag(z) / grain)) : z;
}

static void send_word(const dm_detect_args *a, size_t frame, conditions given, uint32_t word,
                      const float complex *draws)
{
    const size_t order = (size_t)a->code.slots, rx = a->rx, size = order * rx;
    double complex v[DM_REF_MATRIX];
    dm_ref_codeword(&a->code, word, v);
    for (size_t i = 0; i < size; i++) {
        double complex later = given.noise * draws[size + i];
        for (size_t m = 0; m < order; m++)
            later += draws[m * rx + i % rx] * v[m * order + i / rx];
        ref_put(a->earlier, frame, i, coarsened(draws[i], given.grain));
        ref_put(a->later, frame, i,
                i / rx + 1 == given.mute_slot ? 0 : coarsened(later, given.grain));
    }
    const bool misleads = given.is_misled && frame % 3 == 0;
    dm_at(a->expected, frame, 0)->u = word ^ misleads;
}

/* Frees the code. Returns the number of words that were decided wrongly. */
static size_t assert_same_decisions(dm_context *context, dm_code *code, size_t rx, size_t blocks)
{
    dm_device *device = &context->device;
    const size_t size = (size_t)code->book.slots * rx, frames = blocks * DM_LANES;
    dm_detect_args pruned = {.blocks = blocks,
                             .count = 1,
                             .rx = rx,
                             .code = code->book,
                             .grid = dm_plain_grid(&code->book, rx),
                             .earlier = dm_device_view(device, blocks, 2 * size),
                             .later = dm_device_view(device, blocks, 2 * size),
                             .words = dm_device_view(device, blocks, 1),
                             .expected = dm_device_view(device, blocks, 1)};
    dm_detect_args full = pruned;
    full.words = dm_device_view(device, blocks, 1);
    full.expected = (dm_view){0};
    size_t wrong = 0;
    for (size_t c = 0; c < DM_COUNT(CONDITIONS); c++) {
        const float complex *draws = gaussians(c, 2 * size * frames);
        for (size_t f = 0; f < frames; f++)
            send_word(&pruned, f, CONDITIONS[c],
                      (uint32_t)(f * 40503 + c) % (1U << code->book.bits), draws + 2 * size * f);
        dm_backoff tries = {0};
        pruned.tries = &tries;
        dm_detect_kernel_of(device->backend, &code->book)(NULL, &pruned);
        dm_detect_kernel_of(device->backend, &code->book)(NULL, &full);
        for (size_t f = 0; f < frames; f++) {
            assert_int_equal(dm_at(pruned.words, f, 0)->u, dm_at(full.words, f, 0)->u);
            wrong += dm_at(full.words, f, 0)->u != dm_at(pruned.expected, f, 0)->u;
        }
    }
    dm_device_release(device, 0);
    dm_code_free(code);
    return wrong;
}

/* The reference and a GPU pass the expected words over. */
static bool prunes(const dm_context *context)
{
    return dm_device_is_host(&context->device) && context->device.backend != &dm_ref_backend;
}

BACKEND_TEST(pruned_cyclic_searches_decide_as_the_full_one)
{
    const char *const codes[] = {dm_known_code(16, 1), dm_known_code(12, 1),  dm_known_code(5, 2),
                                 "65536:1,7413,25013", "4096:1,1,1,1,1,2047", "8192:1"};
    for (size_t i = 0; prunes(context) && i < DM_COUNT(codes); i++) {
        dm_code *code;
        assert_ok(dm_code_parse(codes[i], &code, &why));
        assert_true(assert_same_decisions(context, code, 1 + i % 2, i == 0 ? 6 : 24) > 100);
    }
}

BACKEND_TEST(the_pruned_weyl_search_decides_as_the_full_one)
{
    for (size_t rx = 1; prunes(context) && rx <= 9; rx *= 3) {
        dm_code *code;
        assert_ok(dm_code_weyl(8, 2, &code, &why));
        assert_true(assert_same_decisions(context, code, rx, 24) > 100);
    }
}
