#include "tests/unit/harness.h"

enum { TIMES = 26 };

static double sinc(double x)
{
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}

/* Of the paper's sum over all 2 K draws. */
static double sinc_covariance(size_t i, size_t j, double half_width)
{
    double sum = 0;
    for (int k = 1; k <= 2 * half_width; k++)
        sum += sinc(half_width + (double)i / (TIMES - 1) - k) *
               sinc(half_width + (double)j / (TIMES - 1) - k);
    return sum;
}

static double clarke_covariance(size_t i, size_t j, double doppler)
{
    return j0(2 * M_PI * doppler * ((double)i - (double)j));
}

/* The weights give the covariance to rounding, and the kernel within its standard error. */
static void assert_covariance(dm_context *context, dm_fading *fading,
                              double (*expected)(size_t, size_t, double), double parameter)
{
    const size_t count = 20003, rank = dm_fading_rank(fading);
    const float *w = dm_fading_weights(fading);
    for (size_t i = 0; i < TIMES; i++)
        for (size_t j = 0; j < TIMES; j++) {
            double sum = 0;
            for (size_t r = 0; r < rank; r++)
                sum += (double)w[i * rank + r] * w[j * rank + r];
            assert_near(sum, expected(i, j, parameter), 5e-7);
        }
    float complex *h = scratch(count * TIMES, sizeof *h);
    assert_ok(dm_synthesize(context, w, TIMES, rank, (float *)gaussians(7, count * rank), count,
                            (float *)h, &why));
    for (size_t lag = 0; lag < TIMES - 3; lag++) {
        double sum = 0;
        for (size_t c = 0; c < count; c++)
            sum += crealf(h[c * TIMES + 3] * conjf(h[c * TIMES + 3 + lag]));
        const double r = expected(3, 3 + lag, parameter);
        assert_near(sum / (double)count, r, 4 * sqrt((1 + r * r) / 2 / (double)count));
    }
    dm_fading_free(fading);
}

BACKEND_TEST(channels_have_their_autocorrelation)
{
    dm_fading *fading;
    for (int half_width = 30; half_width < 1000; half_width *= 20) {
        assert_ok(dm_fading_sinc(TIMES, half_width, &fading, &why));
        assert_in_range(dm_fading_rank(fading), 7, 8);
        assert_covariance(context, fading, sinc_covariance, half_width);
    }
    assert_ok(dm_fading_clarke(TIMES, 0.04, &fading, &why));
    assert_covariance(context, fading, clarke_covariance, 0.04);
    assert_ok(dm_fading_step(TIMES, &fading, &why));
    assert_covariance(context, fading, clarke_covariance, 0);
}
