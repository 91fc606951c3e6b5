/* Detects differential Alamouti QPSK in samples of the caller's own making.
 *
 *     cc detect_samples.c $(pkg-config --cflags --libs diffmimo) */
#include <diffmimo/diffmimo.h>

#include <complex.h>
#include <stdio.h>
#include <string.h>

enum { WORDS = 12, SLOTS = 2, RX = 2 };
static const char MESSAGE[] = "hello!";

/* What a receiver would record: each antenna's pair of samples is the pair before it times
 * [s1 -s2*; s2 s1*] / sqrt 2. The first pair is the channel itself. */
static void receive(float complex samples[WORDS + 1][SLOTS][RX])
{
    static const float complex gray[4] = {1, I, -I, -1};
    static const float complex channel[SLOTS][RX] = {{0.3F - I, -0.8F}, {0.5F * I, 0.2F + I}};
    memcpy(samples[0], channel, sizeof channel);
    for (int w = 0; w < WORDS; w++) {
        const int word = MESSAGE[w / 2] >> (w % 2 ? 0 : 4) & 15;
        const float complex s1 = gray[word >> 2] * 0.70710678F, s2 = gray[word & 3] * 0.70710678F;
        for (int n = 0; n < RX; n++) {
            const float complex first = samples[w][0][n], second = samples[w][1][n];
            samples[w + 1][0][n] = first * s1 + second * s2;
            samples[w + 1][1][n] = second * conjf(s1) - first * conjf(s2);
        }
    }
}

int main(void)
{
    float complex samples[WORDS + 1][SLOTS][RX];
    uint32_t words[WORDS];
    dm_context *context = NULL;
    dm_code *qpsk = NULL, *code = NULL;
    dm_error error;
    receive(samples);

    const bool done = dm_context_create("auto", 0, &context, &error) == DM_OK &&
                      dm_code_psk(2, &qpsk, &error) == DM_OK &&
                      dm_code_alamouti(qpsk, &code, &error) == DM_OK &&
                      dm_detect(context, code, RX, (float *)samples[0], (float *)samples[1], WORDS,
                                words, &error) == DM_OK;
    for (int w = 0; done && w < WORDS; w += 2)
        putchar((int)(words[w] << 4 | words[w + 1]));
    puts(done ? "" : error.message);
    dm_code_free(code);
    dm_code_free(qpsk);
    dm_context_free(context);
    return !done;
}
