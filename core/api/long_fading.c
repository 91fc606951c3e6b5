/* Synthesises a fading process whose weights are too many to list, in a time near to linear.
 *
 * The process is a sum of tones whose frequencies lie on no grid, so this is a non-uniform FFT.
 * Each tone is spread over a few bins by a smooth window, one inverse FFT of at least twice the
 * record's length follows, and the window's transform is divided out. The window is Kaiser and
 * Bessel's. The long FFT is two passes of the back end's own, over the rows and the columns of the
 * bins. */
#include "core/api/context.h"
#include "core/backend/fft_plan.h"
#include "core/base/bessel.h"
#include "core/base/matrix.h"
#include "core/channel/fading.h"
#include "core/channel/tones.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WINDOW_BINS = 8, PATCH = 16 };

/* The window's shape that leaves the least aliasing, about 1e-7, when half of the FFT is kept. */
static const double BETA = 2.34 * WINDOW_BINS;

typedef float _Complex single;

/* One pair of tones, as the bins see its positive frequency. The negative one is its mirror image.
 */
typedef struct {
    size_t first_bin;
    float window[WINDOW_BINS];
    dm_complex centring; /* the tone's phase at the middle of the record */
} spread_pair;

typedef struct {
    dm_tones tones;
    size_t rows, columns; /* both are powers of two; bin k stands in row k mod rows */
    dm_fft *along_rows, *along_columns;
    spread_pair *pairs;
    float *scales;      /* [time]: the tones' amplitude over the window's transform */
    dm_complex *coarse; /* [row]: exp(j 2 pi row / rows) */
    dm_complex *fine;   /* [column]: exp(j 2 pi column / bins) */
    single *bins, *turned;
} transform;

static size_t bin_count(const transform *t)
{
    return t->rows * t->columns;
}

static spread_pair spread_of(const transform *t, size_t pair)
{
    const double frequency = dm_tones_frequency(t->tones, pair);
    const size_t middle = t->tones.times / 2;
    const double centre = frequency * (double)bin_count(t),
                 first = ceil(centre - WINDOW_BINS / 2.0);
    const double angle = 2 * M_PI * fmod(frequency * (double)middle, 1);
    spread_pair spread = {.first_bin = (size_t)(first + (double)bin_count(t)),
                          .centring = dm_complex_of(cos(angle), sin(angle))};
    for (int i = 0; i < WINDOW_BINS; i++) {
        const double x = (first + i - centre) / (WINDOW_BINS / 2.0);
        spread.window[i] = (float)(dm_bessel_i0(BETA * sqrt(fmax(1 - x * x, 0))) * exp(-BETA));
    }
    return spread;
}

static void fill_tables(transform *t)
{
    const size_t middle = t->tones.times / 2;
    const double bins = (double)bin_count(t), amplitude = dm_tones_amplitude(t->tones) / 2;
    for (size_t pair = 0; pair < t->tones.count / 2; pair++)
        t->pairs[pair] = spread_of(t, pair);
    for (size_t time = 0; time < t->tones.times; time++) {
        const double x = M_PI * WINDOW_BINS * ((double)time - (double)middle) / bins;
        const double root = sqrt(BETA * BETA - x * x);
        t->scales[time] = (float)(amplitude * 2 * root * exp(BETA - root) / WINDOW_BINS);
    }
    for (size_t row = 0; row < t->rows; row++)
        t->coarse[row] = cexp(2 * M_PI * I * (double)row / (double)t->rows);
    for (size_t column = 0; column < t->columns; column++)
        t->fine[column] = cexp(2 * M_PI * I * (double)column / bins);
}

static dm_status open_transform(transform *t, const dm_fading *fading, dm_error *error)
{
    const int bits = dm_bits_for(2 * fading->times);
    t->tones = dm_tones_of(fading->times, fading->unlisted_doppler);
    t->rows = (size_t)1 << bits / 2;
    t->columns = (size_t)1 << (bits - bits / 2);
    DM_TRY(dm_fft_create(t->columns, &t->along_rows, error));
    DM_TRY(dm_fft_create(t->rows, &t->along_columns, error));
    t->pairs = malloc(t->tones.count / 2 * sizeof *t->pairs);
    t->scales = malloc(fading->times * sizeof *t->scales);
    t->coarse = malloc(t->rows * sizeof *t->coarse);
    t->fine = malloc(t->columns * sizeof *t->fine);
    t->bins = malloc(bin_count(t) * sizeof *t->bins);
    t->turned = malloc(bin_count(t) * sizeof *t->turned);
    if (!t->pairs || !t->scales || !t->coarse || !t->fine || !t->bins || !t->turned)
        return DM_OUT_OF_MEMORY(error);
    fill_tables(t);
    return DM_OK;
}

static void close_transform(transform *t)
{
    dm_fft_free(t->along_rows);
    dm_fft_free(t->along_columns);
    free(t->pairs);
    free(t->scales);
    free(t->coarse);
    free(t->fine);
    free(t->bins);
    free(t->turned);
}

static single *bin_at(const transform *t, size_t bin)
{
    const size_t row = bin & (t->rows - 1), column = bin >> dm_log2(t->rows) & (t->columns - 1);
    return &t->bins[row * t->columns + column];
}

/* a cos + b sin is (a - j b) / 2 at the positive frequency, and (a + j b) / 2 at the negative. */
static void spread_draws(const transform *t, const float *draws)
{
    memset(t->bins, 0, bin_count(t) * sizeof *t->bins);
    for (size_t pair = 0; pair < t->tones.count / 2; pair++, draws += 4) {
        const spread_pair *p = &t->pairs[pair];
        const dm_complex a = dm_complex_of(draws[0], draws[1]),
                         jb = dm_complex_of(-draws[3], draws[2]);
        const single rising = (single)dm_times(a - jb, p->centring);
        const single falling = (single)dm_times_conj(a + jb, p->centring);
        for (size_t i = 0; i < WINDOW_BINS; i++) {
            *bin_at(t, p->first_bin + i) += rising * p->window[i];
            *bin_at(t, 0 - p->first_bin - i) += falling * p->window[i];
        }
    }
}

/* Between the two passes: turned[column][row] = bins[row][column] exp(j 2 pi row column / bins). */
static void turn_and_transpose(const transform *t)
{
    const int column_bits = dm_log2(t->columns);
    for (size_t top = 0; top < t->rows; top += PATCH)
        for (size_t column = 0; column < t->columns; column++)
            for (size_t row = top; row < dm_min(top + PATCH, t->rows); row++) {
                const size_t k = row * column;
                const dm_complex twiddle =
                    dm_times(t->coarse[k >> column_bits], t->fine[k & (t->columns - 1)]);
                t->turned[column * t->rows + row] =
                    (single)dm_times(t->bins[row * t->columns + column], twiddle);
            }
}

/* Copies the record out of the FFT's samples, and divides the window's transform out. Sample n
 * stands at turned[n mod columns][n / columns], and sample 0 is the middle of the record. */
static void take_record(const transform *t, float *out)
{
    const size_t middle = t->tones.times / 2;
    const int column_bits = dm_log2(t->columns);
    for (size_t time = 0; time < t->tones.times; time++) {
        const size_t n = (time - middle) & (bin_count(t) - 1);
        const single sample = t->turned[(n & (t->columns - 1)) * t->rows + (n >> column_bits)];
        out[2 * time] = crealf(sample) * t->scales[time];
        out[2 * time + 1] = cimagf(sample) * t->scales[time];
    }
}

static dm_status synthesize_one(dm_context *context, const transform *t, const float *draws,
                                float *out, dm_error *error)
{
    float *bins = (float *)t->bins, *turned = (float *)t->turned;
    spread_draws(t, draws);
    DM_TRY(dm_fft_run(context, t->along_rows, true, bins, t->rows, bins, error));
    turn_and_transpose(t);
    DM_TRY(dm_fft_run(context, t->along_columns, true, turned, t->columns, turned, error));
    take_record(t, out);
    return DM_OK;
}

dm_status dm_fading_synthesize(dm_context *context, const dm_fading *fading, const float *draws,
                               size_t count, float *out, dm_error *error)
{
    if (!context || !fading || !draws || !out)
        return DM_NULL_ARGUMENT(error);
    const size_t times = fading->times, rank = fading->rank;
    if (dm_fading_weights(fading))
        return dm_synthesize(context, fading->weights, times, rank, draws, count, out, error);
    transform t = {0};
    dm_status status = open_transform(&t, fading, error);
    for (size_t i = 0; i < count && status == DM_OK; i++)
        status = synthesize_one(context, &t, draws + 2 * i * rank, out + 2 * i * times, error);
    close_transform(&t);
    return status;
}
