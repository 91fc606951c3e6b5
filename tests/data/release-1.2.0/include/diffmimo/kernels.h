/* The kernels, on plain arrays of any length and alignment.
 *
 * The caller owns every array, and all of them are in the host's memory. A complex number is two
 * floats, the real part first, as in C's float complex. Arrays are row-major. A received matrix is
 * [M][rx]: slot by slot, with the antennas of one instant together. M and D are dm_code_slots and
 * dm_code_subcarriers of the code.
 *
 * A kernel runs on the calling thread, with the back end of its `context`. The first dimension of
 * every array is the one that runs in parallel, so the kernels reach their speed when it is 16 or
 * more. On a GPU, every call that takes a context can also fail with DM_DEVICE_FAILED. */
#ifndef DIFFMIMO_KERNELS_H
#define DIFFMIMO_KERNELS_H

#include "diffmimo/code.h"
#include "diffmimo/context.h"

/* Fills out[frames][count] with random bits. Row i holds the first outputs of frame first_frame +
 * i, in the stream that dm_context_set_rng has chosen. By default, those are the outputs of
 * Philox4x32-10 after cuRAND's curand_init(seed, first_frame + i, 0).
 *
 * Errors: DM_INVALID if count is above 2^31. */
DM_API dm_status dm_draw_bits(dm_context *context, uint64_t seed, uint64_t first_frame,
                              size_t frames, size_t count, uint32_t *out, dm_error *error);

/* Fills the complex out[frames][count] with circular Gaussians of mean 0 and E|z|^2 = `variance`.
 * They are made from the bits that dm_draw_bits gives for the same `seed` and `first_frame`.
 *
 * Errors: DM_INVALID if count is above 2^31, or if the variance is not from 1e-24 to 1e24. */
DM_API dm_status dm_draw_gaussian(dm_context *context, uint64_t seed, uint64_t first_frame,
                                  size_t frames, size_t count, float variance, float *out,
                                  dm_error *error);

/* A Rayleigh fading process at evenly spaced instants. It is held as real weights on a few
 * independent Gaussian draws, whose number is its rank. dm_fading_synthesize turns draws into
 * gains. */
typedef struct dm_fading dm_fading;

/* Makes a process that stands still for `times` instants. It stores in *fading a handle for the
 * caller to give to dm_fading_free.
 *
 * Errors: DM_INVALID if times is not from 1 to 2^22. */
DM_API dm_status dm_fading_step(size_t times, dm_fading **fading, dm_error *error);

/* Makes one interval of sinc interpolation, at `times` instants that include both of its ends. The
 * interpolation uses `half_width` independent gains on each side. The call stores in *fading a
 * handle for the caller to give to dm_fading_free.
 *
 * Errors: DM_INVALID if times is not from 1 to 2^22, or half_width not from 1 to 4096. */
DM_API dm_status dm_fading_sinc(size_t times, int half_width, dm_fading **fading, dm_error *error);

/* Makes Clarke's process at `times` instants, with the autocorrelation J0(2 pi doppler lag).
 * `doppler` is the Doppler frequency in cycles per instant. The call stores in *fading a handle for
 * the caller to give to dm_fading_free.
 *
 * A process of more than 64 instants that spans more than 16 Doppler cycles is long. Its rank is
 * about pi times its cycles, and it holds its weights only if there are at most 2^20 of them.
 *
 * Errors: DM_INVALID if times is not from 1 to 2^22, if doppler is negative, or if the doppler
 * of a long process is above 1. */
DM_API dm_status dm_fading_clarke(size_t times, double doppler, dm_fading **fading,
                                  dm_error *error);

/* Frees `fading` and its weights. `fading` may be NULL. */
DM_API void dm_fading_free(dm_fading *fading);

/* Returns the number of draws that one realisation of `fading` is made from; 0 for NULL. */
DM_API size_t dm_fading_rank(const dm_fading *fading);

/* Returns the real weights[times][rank] of `fading`, which the handle owns. It returns NULL for
 * NULL, and for a long process that does not hold its weights. */
DM_API const float *dm_fading_weights(const dm_fading *fading);

/* Fills the complex out[count][times] with the realisations of `fading` that the complex
 * draws[count][rank] give. It takes any process, and a long one in a time near to linear.
 *
 * Errors: only those that every kernel has. */
DM_API dm_status dm_fading_synthesize(dm_context *context, const dm_fading *fading,
                                      const float *draws, size_t count, float *out,
                                      dm_error *error);

/* Fills the complex out[count][times] with the complex draws[count][rank], each row times the
 * transpose of the real weights[times][rank]. The weights are a dm_fading's, or your own.
 *
 * Errors: DM_INVALID if times or rank is 0, or if their product is above 2^31. */
DM_API dm_status dm_synthesize(dm_context *context, const float *weights, size_t times, size_t rank,
                               const float *draws, size_t count, float *out, dm_error *error);

/* Encodes words[streams][steps] differentially with `code`: each stream has X_0 = I, and
 * X_s = X_(s-1) V(word s - 1). It fills the complex symbols[streams][steps + 1][D][M slots][M
 * antennas] with what is sent, which is each X transposed.
 *
 * Errors: DM_INVALID if a word is not in the code, or if steps is above 2^30. */
DM_API dm_status dm_encode(dm_context *context, const dm_code *code, const uint32_t *words,
                           size_t streams, size_t steps, float *symbols, dm_error *error);

/* Encodes words[streams][steps] with `code` as dm_encode does, and passes each matrix through its
 * gains in the complex channel[streams][steps + 1][D][M antennas][rx]. It adds the result to the
 * complex samples[streams][steps + 1][D][M slots][rx], which the caller has filled with noise or
 * with zeros.
 *
 * Errors: DM_INVALID if rx is not from 1 to 64, if a word is not in the code, or if steps is above
 * 2^30. */
DM_API dm_status dm_transmit(dm_context *context, const dm_code *code, int rx,
                             const uint32_t *words, const float *channel, size_t streams,
                             size_t steps, float *samples, dm_error *error);

/* Fills words[count] with the maximum-likelihood word of `code` between each pair of received
 * matrices. `earlier` and `later` are complex arrays [count][D][M][rx], which may overlap. For one
 * stream of count + 1 matrices with D = 1:
 *
 *     dm_detect(context, code, rx, samples, samples + 2 * M * rx, count, words, &error);
 *
 * Errors: DM_INVALID if rx is not from 1 to 64, or if a sample is not finite or is beyond 1e15. The
 * contents of `words` are then undefined. */
DM_API dm_status dm_detect(dm_context *context, const dm_code *code, int rx, const float *earlier,
                           const float *later, size_t count, uint32_t *words, dm_error *error);

/* Fills llrs[count][bits] with the exact log-likelihood ratio of each bit of the word of `code`
 * between each pair of received matrices. `earlier` and `later` are complex arrays
 * [count][D][M][rx]. The most significant bit comes first. An LLR is a natural logarithm, is
 * positive if the bit is more likely 0, and is always finite. A word's likelihood is exp(kappa
 * metric), and dm_llr_kappa gives `kappa`.
 *
 * Errors: DM_INVALID if the code has no bits, if rx is not from 1 to 64, if kappa is not from 0 to
 * 1e38, or if a sample is not finite or is beyond 1e15. */
DM_API dm_status dm_llrs(dm_context *context, const dm_code *code, int rx, const float *earlier,
                         const float *later, size_t count, double kappa, float *llrs,
                         dm_error *error);

/* Does what dm_llrs does, but each pair of matrices has its own kappa in kappas[count], and the
 * bits have the LLRs priors[count][bits] before the matrices are seen. The result is extrinsic: the
 * LLR of a bit takes in the priors of the word's other bits, but not its own. A prior may be
 * infinite, and NULL stands for priors of 0.
 *
 * Errors: DM_INVALID if the code has no bits, if rx is not from 1 to 64, if a kappa is beyond 1e38
 * either way, if a prior is NaN, or if a sample is not finite or is beyond 1e15. */
DM_API dm_status dm_extrinsic_llrs(dm_context *context, const dm_code *code, int rx,
                                   const float *earlier, const float *later, size_t count,
                                   const float *kappas, const float *priors, float *llrs,
                                   dm_error *error);

/* Fills metrics[count][words] with the metric Re tr(later^H earlier V) of every word V of `code`,
 * between each pair of received matrices. `earlier` and `later` are complex arrays
 * [count][D][M][rx], and there are dm_code_words words.
 *
 * Errors: DM_INVALID if rx is not from 1 to 64, or if a sample is not finite or is beyond 1e15. */
DM_API dm_status dm_metrics(dm_context *context, const dm_code *code, int rx, const float *earlier,
                            const float *later, size_t count, float *metrics, dm_error *error);

/* Returns the kappa of dm_llrs for independent Rayleigh gains of power 1, at an SNR of `snr_db` dB.
 * `correlation` is that of a gain from one matrix to the next, and 1 for a channel that stands
 * still. With that correlation r and the noise variance n, kappa is 2 r / ((1 + n)^2 - r^2). */
DM_API double dm_llr_kappa(double snr_db, double correlation);

/* Stores in *errors the number of bits in which the words sent[count] and decided[count] differ.
 *
 * Errors: only those that every kernel has. */
DM_API dm_status dm_count_errors(dm_context *context, const uint32_t *sent, const uint32_t *decided,
                                 size_t count, uint64_t *errors, dm_error *error);

/* The plan of an FFT of one length. Any number of threads and contexts may share it. */
typedef struct dm_fft dm_fft;

/* Plans an FFT of `points` points, and stores in *fft a handle for the caller to give to
 * dm_fft_free.
 *
 * Errors: DM_INVALID unless points is 2^a 3^b 5^c and from 2 to 8192. */
DM_API dm_status dm_fft_create(size_t points, dm_fft **fft, dm_error *error);

/* Frees `fft`, which may be NULL. */
DM_API void dm_fft_free(dm_fft *fft);

/* Transforms each row of the complex in[count][points] by the plan `fft`, into out[count][points].
 * `out` may be `in`. The exponent is negative, or positive with `inverse`. Neither direction is
 * scaled, so a round trip multiplies by the number of points.
 *
 * Errors: only those that every kernel has. */
DM_API dm_status dm_fft_run(dm_context *context, const dm_fft *fft, bool inverse, const float *in,
                            size_t count, float *out, dm_error *error);

#endif
