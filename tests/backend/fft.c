#include "tests/unit/harness.h"

#include <fftw3.h>

static bool is_smooth(size_t n)
{
    for (size_t prime = 2; prime <= 5; prime++)
        while (n % prime == 0)
            n /= prime;
    return n == 1;
}

static double error_against_fftw(const float complex *in, const float complex *out, size_t points,
                                 size_t count, bool inverse)
{
    double complex *exact = fftw_alloc_complex(points);
    fftw_plan plan = fftw_plan_dft_1d((int)points, exact, exact,
                                      inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
    double error = 0, energy = 0;
    for (size_t t = 0; t < count; t++) {
        for (size_t i = 0; i < points; i++)
            exact[i] = in[t * points + i];
        fftw_execute(plan);
        for (size_t i = 0; i < points; i++) {
            error += pow(cabs(out[t * points + i] - exact[i]), 2);
            energy += pow(cabs(exact[i]), 2);
        }
    }
    fftw_destroy_plan(plan);
    fftw_free(exact);
    return sqrt(error / energy);
}

BACKEND_TEST(every_fft_size_agrees_with_fftw)
{
    const size_t room = (size_t)3 * 8192;
    const size_t largest = strcmp(dm_context_backend(context), "ref") == 0 ? 256 : 8192;
    const float complex *in = gaussians(3, room);
    float complex *out = scratch(room, sizeof *out);
    for (size_t points = 2; points <= largest; points++) {
        dm_fft *fft;
        if (!is_smooth(points))
            continue;
        const size_t count = points < 1000 ? 19 : 3;
        assert_ok(dm_fft_create(points, &fft, &why));
        assert_ok(dm_fft_run(context, fft, false, (const float *)in, count, (float *)out, &why));
        assert_near(error_against_fftw(in, out, points, count, false), 0, 5e-7);
        memcpy(out, in, count * points * sizeof *out); /* the inverse runs in place */
        assert_ok(dm_fft_run(context, fft, true, (float *)out, count, (float *)out, &why));
        assert_near(error_against_fftw(in, out, points, count, true), 0, 5e-7);
        dm_fft_free(fft);
    }
}

TEST(other_fft_sizes_are_refused)
{
    static const size_t sizes[] = {0, 1, 7, 77, 8193, 16384, SIZE_MAX};
    dm_fft *fft;
    for (size_t i = 0; i < DM_COUNT(sizes); i++)
        assert_refused(dm_fft_create(sizes[i], &fft, &why), "8192");
}
