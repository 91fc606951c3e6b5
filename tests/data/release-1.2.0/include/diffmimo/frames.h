/* Single frames of a link, with all that its receiver had and gave. The caller owns every array,
 * and all of them are in the host's memory. */
#ifndef DIFFMIMO_FRAMES_H
#define DIFFMIMO_FRAMES_H

#include "diffmimo/link.h"

/* The sizes of one frame's arrays.
 *
 * The complex samples are [matrices][streams][subcarriers][slots][rx], with the references and the
 * pilots in their places. A stream is a sequence of matrices, each of which a differential receiver
 * compares with the one before it. Only an OFDM link that is differential in time has several, one
 * for each word of a step. The last three axes are those of a received matrix in dm_detect. */
typedef struct {
    size_t size;
    size_t words; /* the words that carry data, in the order of their samples */
    size_t
        bits; /* the bits of those words, the most significant of each first; 0 if they have none */
    size_t matrices, streams, subcarriers, slots, rx;
} dm_frame_shape;

/* Stores the shape of the frames of `link` in *shape, whose `size` the caller has set.
 *
 * Errors: only those that every call has. */
DM_API dm_status dm_link_frame_shape(const dm_link *link, dm_frame_shape *shape, dm_error *error);

/* Which frames to simulate, and the arrays that are to be filled. Any array may be NULL. */
typedef struct {
    size_t size;
    double snr_db; /* Es/N0 at each receive antenna, from -100 to 100 dB */
    uint64_t seed;
    size_t frames;
    /* The bits to send, as given_bits[frames][bits] of 0 or 1; NULL for those that a run sends. */
    const uint8_t *given_bits;

    uint8_t *bits;     /* [frames][bits]: the bits that were sent */
    uint32_t *sent;    /* [frames][words]: the words that were sent */
    uint32_t *decided; /* [frames][words]: the words that the receiver decided on */
    uint32_t *errors;  /* [frames]: the wrong bits or words, as a run counts them */
    float *samples;    /* [frames] of the samples of dm_frame_shape, the real part of each first */
    float *llrs;       /* [frames][bits]: natural logarithms, positive if a bit is more likely 0 */
    float *kappas;     /* [words]: a word's likelihood is exp(kappa metric) */
} dm_simulation;

/* Simulates the first frames of `link` as a run with this seed has them, on the back end and the
 * random stream of `context`, and fills the arrays of `simulation`. With the run's own bits, the
 * errors are those that the run counts.
 *
 * Errors: DM_INVALID if the SNR is out of range, if a given bit is neither 0 nor 1, if bits, LLRs
 * or kappas are given or asked for and the code has no bits, or if the link has an outer code.
 * DM_DEVICE_FAILED if the GPU fails. */
DM_API dm_status dm_link_simulate(dm_context *context, const dm_link *link,
                                  const dm_simulation *simulation, dm_error *error);

#endif
