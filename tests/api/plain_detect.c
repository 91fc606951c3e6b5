/* dm_detect has a kernel of its own for tiny codes. It must give the words of the one on tiles. */
#include "core/api/context.h"
#include "core/code/cyclic.h"
#include "tests/unit/harness.h"

#include <stdio.h>

static dm_code *tiny_code(const char *text, bool alamouti)
{
    dm_code *inner, *outer;
    assert_ok(dm_code_parse(text, &inner, &why));
    if (!alamouti)
        return inner;
    assert_ok(dm_code_alamouti(inner, &outer, &why));
    dm_code_free(inner);
    return outer;
}

/* In memory that ends with them. */
static float *noise(uint64_t seed, size_t cells)
{
    return memcpy(scratch(cells, sizeof(float)), gaussians(seed, cells / 2), cells * sizeof(float));
}

static void assert_as_on_tiles(dm_context *context, const dm_code *code, int rx, size_t count,
                               bool one_stream)
{
    const size_t cells = 2 * matrix_size(code, rx);
    const float *earlier = noise(count, (count + one_stream) * cells);
    const float *later = one_stream ? earlier + cells : noise(count + 1, count * cells);
    uint32_t *direct = scratch(count, sizeof *direct), *tiled = scratch(count, sizeof *tiled);
    assert_ok(dm_detect(context, code, rx, earlier, later, count, direct, &why));

    const dm_backend *backend = context->device.backend;
    dm_backend without = *backend;
    without.plain_detect = NULL;
    context->device.backend = &without;
    const dm_status status = dm_detect(context, code, rx, earlier, later, count, tiled, &why);
    context->device.backend = backend;
    assert_ok(status);
    assert_memory_equal(direct, tiled, count * sizeof *tiled);
}

static void assert_codes_as_on_tiles(dm_context *context)
{
    static const char *const codes[] = {"2:1", "16:1", "4:1,1", "8:1,1,3", "16:1,3,5,7"};
    static const int antennas[] = {1, 2, 3, 8, 17};
    static const size_t counts[] = {1, 7, 16, 31, 130, 1024};
    for (size_t c = 0; c < 2 * DM_COUNT(codes); c++) {
        dm_code *code = tiny_code(codes[c / 2], c % 2);
        for (size_t r = 0; r < DM_COUNT(antennas); r++)
            for (size_t n = 0; n < DM_COUNT(counts); n++) {
                assert_as_on_tiles(context, code, antennas[r], counts[n], true);
                assert_as_on_tiles(context, code, antennas[r], counts[n], false);
            }
        dm_code_free(code);
    }
}

TEST(plain_arrays_give_the_words_of_tiles)
{
    assert_non_null(context->device.backend->plain_detect);
    for (size_t i = 0; dm_backend_name(i); i++) {
        dm_context *other;
        if (dm_context_create(dm_backend_name(i), 0, &other, NULL) != DM_OK)
            continue;
        if (other->device.backend->plain_detect)
            assert_codes_as_on_tiles(other);
        dm_context_free(other);
    }
}

BACKEND_TEST(a_bad_sample_is_found_in_any_place)
{
    enum { COUNT = 37, CELLS = 6, ALL = COUNT * CELLS };
    static const float bad[] = {NAN, -INFINITY, 1.0001e15F};
    dm_code *code = tiny_code("8:1,1,3", false);
    float *samples = noise(1, 2 * (size_t)ALL);
    uint32_t words[COUNT];
    char place[32];
    for (size_t i = 0; i < 2 * (size_t)ALL; i++) {
        const float good = samples[i];
        samples[i] = bad[i % DM_COUNT(bad)];
        snprintf(place, sizeof place, "%s[%zu]", i < ALL ? "earlier" : "later", i % ALL);
        assert_refused(dm_detect(context, code, 1, samples, samples + ALL, COUNT, words, &why),
                       place);
        if (i < ALL + CELLS)
            assert_refused(
                dm_detect(context, code, 1, samples, samples + CELLS, COUNT, words, &why),
                "within 1e15");
        samples[i] = good;
    }
    for (size_t i = 0; i < 2 * (size_t)ALL; i++)
        samples[i] = 1e15F;
    assert_ok(dm_detect(context, code, 1, samples, samples + ALL, COUNT, words, &why));
    dm_code_free(code);
}
