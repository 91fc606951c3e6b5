#include "core/code/cyclic.h"
#include "tests/unit/harness.h"

BACKEND_TEST(cyclic_words_come_back)
{
    for (int entries = 1; entries <= DM_MAX_ENTRIES; entries++) {
        dm_code *code;
        assert_ok(dm_code_parse(dm_known_code(entries, 1), &code, &why));
        assert_round_trip(context, code, entries == 4 ? 64 : 1 + entries % 3);
    }
}

BACKEND_TEST(cyclic_words_are_their_formula)
{
    static const uint32_t u[3] = {1, 11, 26};
    dm_code *code;
    assert_ok(dm_code_cyclic(64, u, 3, &code, &why));
    const float complex *sent = codewords_of(context, code);
    for (size_t l = 0; l < 64; l++)
        for (size_t i = 0; i < 9; i++) {
            const double complex diagonal = cexp(2 * M_PI * I * u[i % 3] * (double)l / 64);
            assert_near(cabs(sent[9 * l + i] - (i % 4 ? 0 : diagonal)), 0, 1e-6);
        }
    dm_code_free(code);
}

TEST(psk_neighbours_differ_in_one_bit)
{
    for (int bits = 2; bits <= DM_MAX_PSK_BITS; bits++) {
        dm_code *code;
        assert_ok(dm_code_psk(bits, &code, &why));
        const float complex *sent = codewords_of(context, code);
        for (uint32_t step = 0; step < 1U << bits; step++)
            assert_near(cabs(sent[step ^ step >> 1] - cexp(2 * M_PI * I * step / (1 << bits))), 0,
                        1e-6);
        dm_code_free(code);
    }
}

TEST(impossible_cyclic_codes_are_refused)
{
    static const uint32_t u[17] = {2, 6};
    dm_code *code;
    assert_refused(dm_code_cyclic(16, u, 2, &code, &why), "repeat");
    assert_refused(dm_code_cyclic(9, u + 1, 1, &code, &why), "multiples of 3");
    assert_refused(dm_code_cyclic(1 << 17, u, 2, &code, &why), "65536");
    assert_refused(dm_code_cyclic(16, u, 17, &code, &why), "16");
}
