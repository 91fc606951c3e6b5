/* sinc trace|truncation: the data of Ji's figures on the channel itself, as CSV. They use the
 * paper's own sum over 2 K draws, where the links use a factor of its covariance. */
#include "diffmimo/diffmimo.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SEED = 1, REFERENCE_K = 4000, MAX_MATRICES = 50, BATCH = 256, BATCHES = 80 };

static dm_context *context;
static dm_error error;
static float weights[(size_t)MAX_MATRICES * 2 * REFERENCE_K];
static float complex draws[(size_t)BATCH * 2 * REFERENCE_K];

static void require(dm_status status)
{
    if (status != DM_OK) {
        fprintf(stderr, "sinc: %s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

static float sinc(double x)
{
    return x == 0 ? 1 : (float)(sin(M_PI * x) / (M_PI * x));
}

/* One coefficient over 20 intervals of 25 matrices, at K = 30. */
static void trace(void)
{
    enum { K = 30, TERMS = 2 * K, MATRICES = 25, INTERVALS = 20 };
    float complex h[MATRICES];
    for (int i = 0; i < MATRICES; i++)
        for (int k = 1; k <= TERMS; k++)
            weights[i * TERMS + k - 1] = sinc(K + (double)i / MATRICES - k);
    require(dm_draw_gaussian(context, SEED, 0, 1, TERMS + INTERVALS, 1, (float *)draws, &error));
    puts("intervals,sinc,step");
    for (int n = 0; n < INTERVALS; n++) {
        require(dm_synthesize(context, weights, MATRICES, TERMS, (float *)(draws + n), 1,
                              (float *)h, &error));
        for (int i = 0; i < MATRICES; i++)
            printf("%g,%.5f,%.5f\n", n + (double)i / MATRICES, cabsf(h[i]),
                   cabsf(draws[n + K - 1]));
    }
}

/* h[batch][trial][i - 1] for i = 1 .. matrices - 1. The draws stand at 0, 1, -1, 2, -2, ... so a
 * smaller K takes the first of the same ones. */
static void interpolate(int half_width, int matrices, float complex *h)
{
    const size_t terms = 2 * (size_t)half_width, times = (size_t)matrices - 1;
    for (size_t i = 0; i < times; i++)
        for (size_t r = 0; r < terms; r++)
            weights[i * terms + r] =
                sinc((double)(i + 1) / matrices - (r % 2 ? (double)(r + 1) / 2 : -(double)r / 2));
    for (size_t b = 0; b < BATCHES; b++) {
        require(
            dm_draw_gaussian(context, SEED, b * BATCH, BATCH, terms, 1, (float *)draws, &error));
        require(dm_synthesize(context, weights, times, terms, (float *)draws, BATCH,
                              (float *)(h + b * BATCH * times), &error));
    }
}

/* The mean of |H - H_K| / |H| for one coefficient, with a 95% interval from the batches. */
static void truncation(int matrices)
{
    static const int widths[] = {1,  2,  3,   5,   8,   13,  20,  21,  22,   30,
                                 45, 62, 105, 150, 201, 229, 389, 548, 1000, 2000};
    static float complex exact[(size_t)BATCHES * BATCH * MAX_MATRICES],
        cut[(size_t)BATCHES * BATCH * MAX_MATRICES];
    const size_t size = BATCH * ((size_t)matrices - 1);
    interpolate(REFERENCE_K, matrices, exact);
    for (size_t w = 0; w < sizeof widths / sizeof *widths; w++) {
        double mean = 0, squares = 0;
        interpolate(widths[w], matrices, cut);
        for (size_t b = 0; b < BATCHES; b++) {
            double sum = 0;
            for (size_t i = b * size; i < (b + 1) * size; i++)
                sum += cabsf(exact[i] - cut[i]) / cabsf(exact[i]) / (double)size;
            mean += sum / BATCHES;
            squares += sum * sum / BATCHES;
        }
        const double margin = 1.99 * sqrt((squares - mean * mean) / (BATCHES - 1));
        printf("%d,%d,%.5f,%.5f,%.5f\n", matrices, widths[w], mean, mean - margin, mean + margin);
    }
}

int main(int argc, char **argv)
{
    require(dm_context_create(NULL, 0, &context, &error));
    if (argc > 1 && strcmp(argv[1], "trace") == 0) {
        trace();
    } else {
        puts("matrices,half_width,error,error_low,error_high");
        truncation(MAX_MATRICES);
        truncation(10);
    }
    dm_context_free(context);
    return EXIT_SUCCESS;
}
