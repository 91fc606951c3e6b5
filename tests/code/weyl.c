#include "tests/unit/harness.h"

static const struct {
    int tx, rate;
    double least_distance;
} BOOKS[] = {{2, 1, 2}, {2, 2, 2}, {4, 1, 2.8284}, {4, 2, 1.5307}, {8, 1, 4}, {8, 2, 2.1648}};

static float inner_product(const float *a, const float *b, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

TEST(weyl_codebooks_have_their_least_distance)
{
    for (size_t b = 0; b < DM_COUNT(BOOKS); b++) {
        dm_code *code;
        assert_ok(dm_code_weyl(BOOKS[b].tx, BOOKS[b].rate, &code, &why));
        assert_int_equal(dm_code_bits(code), BOOKS[b].tx * BOOKS[b].rate);
        const size_t count = (size_t)1 << dm_code_bits(code), tx = (size_t)BOOKS[b].tx;
        const size_t size = 2 * tx * tx;
        const float *words = (float *)codewords_of(context, code);
        float closest = -INFINITY;
        /* The largest is 256 cosets of a group, so one word can stand for each coset. */
        for (size_t i = 0; i<count; i += count> 256 ? 256 : 1) {
            assert_near(inner_product(words + i * size, words + i * size, size), (double)tx, 1e-5);
            for (size_t j = i + 1; j < count; j++)
                closest = fmaxf(closest, inner_product(words + i * size, words + j * size, size));
        }
        assert_near(sqrt(2 * ((double)tx - closest)), BOOKS[b].least_distance, 1e-4);
        dm_code_free(code);
    }
}

/* Word 16 (4 a + r) + 4 p + q is alpha_a P_r (x) P_p (x) P_q. */
BACKEND_TEST(the_8x8_weyl_words_are_labelled_as_documented)
{
    static const float pauli[4][2][2] = {
        {{1, 0}, {0, 1}}, {{1, 0}, {0, -1}}, {{0, 1}, {1, 0}}, {{0, 1}, {-1, 0}}};
    static const float complex alpha[4] = {1, -1, I, -I};
    dm_code *code;
    assert_ok(dm_code_weyl(8, 1, &code, &why));
    const float complex *sent = codewords_of(context, code);
    for (size_t word = 0; word < 256; word++)
        for (size_t i = 0; i < 64; i++) {
            const size_t slot = i / 8, antenna = i % 8;
            float complex expected = alpha[word / 64];
            for (size_t f = 0; f < 3; f++)
                expected *= pauli[word >> 2 * f & 3][antenna >> f & 1][slot >> f & 1];
            assert_near(cabsf(sent[64 * word + i] - expected), 0, 1e-6);
        }
    dm_code_free(code);
}

BACKEND_TEST(weyl_words_come_back)
{
    for (size_t i = 0; i < 2 * DM_COUNT(BOOKS); i++) {
        dm_code *code;
        assert_ok(dm_code_weyl(BOOKS[i / 2].tx, BOOKS[i / 2].rate, &code, &why));
        assert_round_trip(context, code, i % 2 ? 64 : 3);
    }
}
