/* The kernels, on plain arrays of any length and alignment.
 *
 * A complex number is two floats, the real part first, as in C's float complex. Arrays are
 * row-major, and a received matrix is [M][rx]: slot by slot, the antennas of one instant together.
 * `rx` is 1 to 64. The first dimension of every array is the one that runs in parallel, so the
 * kernels reach their speed when it is 16 or more. */
#ifndef DIFFMIMO_KERNELS_H
#define DIFFMIMO_KERNELS_H

#include "diffmimo/code.h"
#include "diffmimo/context.h"

/* out[frames][count]: the Philox4x32-10 outputs of cuRAND's curand_init(seed, frame, 0), for the
 * frames from first_frame on. */
DM_API dm_status dm_draw_bits(dm_context *context, uint64_t seed, uint64_t first_frame,
                              size_t frames, size_t count, uint32_t *out, dm_error *error);

/* out[frames][count]: complex Gaussians of mean 0 and this variance, from the same outputs. */
DM_API dm_status dm_draw_gaussian(dm_context *context, uint64_t seed, uint64_t first_frame,
                                  size_t frames, size_t count, float variance, float *out,
                                  dm_error *error);

/* A fading process over `times` instants, as real weights on a few independent draws. */
typedef struct dm_fading dm_fading;

DM_API dm_status dm_fading_step(size_t times, dm_fading **fading, dm_error *error);
/* One interval of sinc interpolation between 2 half_width draws, both of its ends included. */
DM_API dm_status dm_fading_sinc(size_t times, int half_width, dm_fading **fading, dm_error *error);
/* The autocorrelation J0(2 pi doppler lag). */
DM_API dm_status dm_fading_clarke(size_t times, double doppler, dm_fading **fading,
                                  dm_error *error);
DM_API void dm_fading_free(dm_fading *fading);
DM_API size_t dm_fading_rank(const dm_fading *fading);
/* [times][rank], owned by the handle. */
DM_API const float *dm_fading_weights(const dm_fading *fading);

/* out[count][times] = complex draws[count][rank] times the real weights[times][rank], which are a
 * dm_fading's or your own. */
DM_API dm_status dm_synthesize(dm_context *context, const float *weights, size_t times, size_t rank,
                               const float *draws, size_t count, float *out, dm_error *error);

/* X_0 = I and X_s = X_(s-1) V(words[stream][s - 1]), for s = 1 .. steps.
 * symbols[streams][steps + 1][D][M slots][M antennas] is what is sent. */
DM_API dm_status dm_encode(dm_context *context, const dm_code *code, const uint32_t *words,
                           size_t streams, size_t steps, float *symbols, dm_error *error);

/* Encodes likewise, passes X_s through channel[streams][steps + 1][D][M antennas][rx], and adds
 * the result to samples[streams][steps + 1][D][M slots][rx], which hold the noise. */
DM_API dm_status dm_transmit(dm_context *context, const dm_code *code, int rx,
                             const uint32_t *words, const float *channel, size_t streams,
                             size_t steps, float *samples, dm_error *error);

/* The maximum-likelihood word between each of `count` pairs of received matrices, [count][D][M][rx]
 * each. A sample that is not finite, or is beyond 1e15, is refused. For one stream of count + 1
 * matrices:
 *
 *     dm_detect(context, code, rx, samples, samples + 2 * M * rx, count, words, &error); */
DM_API dm_status dm_detect(dm_context *context, const dm_code *code, int rx, const float *earlier,
                           const float *later, size_t count, uint32_t *words, dm_error *error);

/* llrs[count][bits]: the exact log-likelihood ratio of each bit of the same words, the most
 * significant first. Positive means 0. A word's likelihood is taken to be exp(kappa metric), with
 * kappa from 0 to 1e38. An LLR is always finite. */
DM_API dm_status dm_llrs(dm_context *context, const dm_code *code, int rx, const float *earlier,
                         const float *later, size_t count, double kappa, float *llrs,
                         dm_error *error);
/* That kappa on independent Rayleigh gains of power 1, with this correlation from one matrix to the
 * next: 2 r / ((1 + noise)^2 - r^2). */
DM_API double dm_llr_kappa(double snr_db, double correlation);

/* The number of bits in which two arrays of words differ. */
DM_API dm_status dm_count_errors(dm_context *context, const uint32_t *sent, const uint32_t *decided,
                                 size_t count, uint64_t *errors, dm_error *error);

typedef struct dm_fft dm_fft;

/* `points` is 2^a 3^b 5^c, from 2 to 8192. */
DM_API dm_status dm_fft_create(size_t points, dm_fft **fft, dm_error *error);
DM_API void dm_fft_free(dm_fft *fft);
/* Transforms in[count][points], without scaling. `out` may be `in`. */
DM_API dm_status dm_fft_run(dm_context *context, const dm_fft *fft, bool inverse, const float *in,
                            size_t count, float *out, dm_error *error);

#endif
