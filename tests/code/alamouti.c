#include "tests/unit/harness.h"

static const uint32_t SPECTRAL[3] = {1, 1, 3};

/* On PSK, or with no bits on the spectral code. */
static dm_code *alamouti(int bits)
{
    dm_code *inner, *code;
    assert_ok(bits ? dm_code_psk(bits, &inner, &why)
                   : dm_code_cyclic(8, SPECTRAL, 3, &inner, &why));
    assert_ok(dm_code_alamouti(inner, &code, &why));
    dm_code_free(inner);
    return code;
}

BACKEND_TEST(alamouti_words_come_back)
{
    for (int bits = 0; bits <= 4; bits++) {
        assert_round_trip(context, alamouti(bits), 1);
        assert_round_trip(context, alamouti(bits), 64 - bits);
    }
}

/* [s1 -s2*; s2 s1*] / sqrt 2, whose columns are the slots. */
BACKEND_TEST(alamouti_words_are_their_formula)
{
    dm_code *code = alamouti(0);
    const float complex *sent = codewords_of(context, code);
    for (size_t word = 0; word < 64; word++)
        for (size_t e = 0; e < 3; e++) {
            const double complex s1 = cexp(M_PI_4 * I * SPECTRAL[e] * (double)(word >> 3));
            const double complex s2 = cexp(M_PI_4 * I * SPECTRAL[e] * (double)(word & 7));
            const double complex expected[4] = {s1, s2, -conj(s2), conj(s1)};
            for (size_t i = 0; i < 4; i++)
                assert_near(cabs(sent[4 * (3 * word + e) + i] - expected[i] / M_SQRT2), 0, 1e-6);
        }
    dm_code_free(code);
}
