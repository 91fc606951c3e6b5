/* A link: a scheme, its antennas, its code and its channel. docs/models.md has the mathematics. */
#ifndef DIFFMIMO_LINK_H
#define DIFFMIMO_LINK_H

#include "diffmimo/code.h"
#include "diffmimo/context.h"

/* A link never changes once it is made, so any number of threads and runs may share it. */
typedef struct dm_link dm_link;

/* Each field is the option of `diffmimo ber` of the same name, and has that option's default and
 * range, which docs/command-line.md lists. Setting a field that does not apply to the scheme is an
 * error. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): released fields keep their places */
typedef struct {
    size_t size;
    const char *scheme; /* such as "weyl", "cyclic", "alamouti", "dpsk", "dsfm" or "unitary" */
    int tx, rx, rate;   /* the transmit and receive antennas, and the bits per channel use */
    const char *code;   /* a cyclic code, as its number of words and its entries: "16:1,3,5,7" */

    const char *channel; /* the fading of a flat link: "step", "sinc", "clarke" or "awgn" */
    /* The symbols in a flat frame, and the sinc terms on each side of a "sinc" channel's frame. */
    int coherence, half_width;
    /* `doppler` is the Doppler frequency times the time of a symbol. The other three give it from a
     * speed in m/s, a carrier in Hz and a symbol time in seconds. */
    double doppler, speed_m_s, carrier_hz, symbol_time_s;

    /* An OFDM link's power-delay profile, as a name or a path; and "freq" or "time". */
    const char *profile, *domain;
    int subcarriers, fft, cp; /* the subcarriers in use; the samples of the FFT and of the prefix */
    double bandwidth_hz;      /* the sample rate */

    int gamma;         /* the lanes of each antenna, in DSFM */
    const char *order; /* DSFM's subcarrier order, as a name or a path */
    /* `prune` sends DSFM's data only on the steps of least mismatch. `coherent` chooses the
     * receiver that knows the channel. */
    bool prune, coherent;

    /* A true has_ flag says that a zero in doppler, speed_m_s or cp is meant, not the default. */
    bool has_doppler, has_speed, has_cp;
    uint64_t order_seed; /* the seed of the greedy order; the command's default is its run's seed */

    /* The RMS delay spread of a normalised profile, in seconds; the linear K-factor; and the
     * frequency of the line of sight, as a share of the Doppler frequency. */
    double delay_spread_s, k_factor, los_doppler;
    /* A true has_ flag says that a zero in k_factor or los_doppler is meant, not the default. */
    bool has_k_factor, has_los_doppler;
    /* The correlation between neighbouring antennas, as text; or the path of the whole matrix. */
    const char *tx_correlation, *rx_correlation;
    const char *correlation; /* 3GPP's level for both ends: "low", "medium", "medium-a" or "high" */
    int window;           /* the matrices that decision feedback spans; 2 is the plain detector */
    const char *codebook; /* the path of the unitary scheme's .npy file */
    /* A code from dm_code_unitary or dm_code_read, in place of `codebook`. The link copies it. */
    const dm_code *codewords;

    /* `input_count` files in memory, for the fields above that name a file. */
    const dm_input *inputs;
    size_t input_count;

    /* How often a flat channel changes: with every "matrix", or with every "symbol". */
    const char *fading;
    /* The oscillators' offset, in cycles per symbol, and the standard deviation of their phase's
     * step from one symbol to the next, in radians. */
    double frequency_offset, phase_noise_rad;
    int pilots;         /* every so many matrices, or DSFM groups, one is a pilot */
    const char *errors; /* what a run counts: wrong "bits" or wrong "words" */

    const char *gains; /* the path of a .npy file with your own channels */
    /* Your own channels in memory, in place of `gains`. Each gain is two floats, the real part
     * first, and the link copies them. They are gain_array[gain_frames][gain_times][tx][rx] for a
     * flat link, and have an axis of subcarriers before [tx] for OFDM. */
    const float *gain_array;
    size_t gain_frames, gain_times;

    bool information; /* a run also measures the information in the receiver's LLRs */
    const char *ldpc; /* the outer code: "nr:K,N", or the path of an alist file */
    /* The frames over which the outer code's words are spread, and its decoder's most iterations.
     */
    int span, iterations;
} dm_link_options;

/* Makes the link that `options` describe, and stores in *link a handle for the caller to give to
 * dm_link_free. It reads any files now, and keeps nothing of `options`.
 *
 * Errors: DM_INVALID if an option is out of range, does not apply to the scheme, contradicts
 * another, or names a file that cannot be read or understood. */
DM_API dm_status dm_link_create(const dm_link_options *options, dm_link **link, dm_error *error);

/* Frees `link`, with every string and array that it owns. `link` may be NULL. */
DM_API void dm_link_free(dm_link *link);

/* One option of a link. A binding that lists them needs no change when a release adds one. */
typedef struct {
    size_t size;
    const char *name; /* the option's flag, such as "--bandwidth"; a static string */
    const char *help; /* one line on its meaning and its default; a static string */
    /* `is_flag` says that the option takes no value, and `takes_file` that its value may be a path.
     */
    bool is_flag, takes_file;
} dm_option_info;

/* Copies link option number `index`, from 0, into *info, whose `size` the caller has set. Returns
 * false past the last option, and if `info` is NULL or has a wrong size. */
DM_API bool dm_link_option(size_t index, dm_option_info *info);

/* Makes a link from `count` options as the command line has them: names[i] is a flag such as
 * "--bandwidth", and values[i] is its value as text, such as "20MHz". The value of an option that
 * takes none is not read. `inputs` holds `input_count` files in memory, and may be NULL. The call
 * stores in *link a handle for the caller to give to dm_link_free.
 *
 * Errors: DM_INVALID for an unknown name, for a value that cannot be read, and for all that
 * dm_link_create refuses. */
DM_API dm_status dm_link_parse(const char *const *names, const char *const *values, size_t count,
                               const dm_input *inputs, size_t input_count, dm_link **link,
                               dm_error *error);

/* Returns the JSON that a result file records for `link`, with every default filled in. The link
 * owns the string. NULL gives NULL. */
DM_API const char *dm_link_json(const dm_link *link);

/* The axes of one frame of a link's channel. */
typedef struct {
    size_t size;
    /* The instants at which a frame's fading is given, the paths of the profile, and the transmit
     * and receive antennas. */
    size_t times, paths, tx, rx;
} dm_channel_shape;

/* Stores the shape of the channel of `link` in *shape, whose `size` the caller has set.
 *
 * Errors: DM_INVALID if the link has your own gains, and so draws none. */
DM_API dm_status dm_link_channel_shape(const dm_link *link, dm_channel_shape *shape,
                                       dm_error *error);

/* Draws the channel of the first `frames` frames of `link`, as a run with this `seed` has them, on
 * the back end of `context`. It fills the caller's gains[frames][times][paths][tx][rx], in which
 * each gain is two floats, the real part first. Every path has the mean power 1, whatever the
 * profile gives it.
 *
 * Errors: DM_INVALID if the link has your own gains. DM_DEVICE_FAILED if the GPU fails. */
DM_API dm_status dm_link_draw_channel(dm_context *context, const dm_link *link, uint64_t seed,
                                      size_t frames, float *gains, dm_error *error);

/* Returns the data bits per channel use of `link`, which is its SNR over its Eb/N0; 0 for NULL. */
DM_API double dm_link_rate(const dm_link *link);

/* Returns the number of data bits in one frame of `link`; 0 for NULL. For a code without bits, that
 * is the information in the frame's words, rounded down. With an outer code, it is the message bits
 * of one trial, which a run then counts as a frame. */
DM_API uint64_t dm_link_bits_per_frame(const dm_link *link);

/* Returns whether a run of `link` counts wrong words, and not wrong bits; false for NULL. */
DM_API bool dm_link_counts_words(const dm_link *link);

/* Returns the code of `link`, which the link owns; NULL for NULL. An Alamouti code on a cyclic code
 * without bits has no numbers for its words, and also gives NULL. */
DM_API const dm_code *dm_link_code(const dm_link *link);

/* Returns a few words that name the scheme, the antennas and the channel of `link`, such as
 * "weyl 8x8, sinc channel". The link owns the string. NULL gives NULL. */
DM_API const char *dm_link_title(const dm_link *link);

/* Returns one line on what `link` has read and assumed: its paths and their delays, its band and
 * its Doppler. The link owns the string. NULL gives NULL. */
DM_API const char *dm_link_summary(const dm_link *link);

/* Returns warning number `index`, from 0, of `link`, or NULL past the last. A warning names
 * something that is valid but may not be meant, such as a short prefix. The link owns the string.
 */
DM_API const char *dm_link_warning(const dm_link *link, size_t index);

/* The subcarrier order of a DSFM link. A word is sent on one group of subcarriers, with one entry
 * of the code in each lane of the group. The link owns both arrays. */
typedef struct {
    size_t size;
    size_t groups, lanes;
    const int32_t *subcarriers; /* [groups][lanes]: the subcarrier, from 0, of each lane */
    /* Phi: the mean square change of the channel from one group to the next, over all steps. */
    double mismatch;
    double min_mismatch; /* Delta_0: the least mismatch that any step could have */
    /* [groups]: the mismatch of the step into each group; 0 for the first group. */
    const double *step_mismatch;
    size_t smooth_steps;      /* the number of steps at min_mismatch, which pruning keeps */
    double lane_correlation;  /* the mean |correlation|^2 between the lanes of one antenna */
    double rate, pruned_rate; /* data bits per channel use, on all steps and on the smooth ones */
} dm_order_info;

/* Stores the subcarrier order of `link` in *info, whose `size` the caller has set.
 *
 * A link with your own gains has no profile to measure its order by, so its mismatches and its
 * correlation are NaN, `step_mismatch` is NULL, and it has no smooth steps.
 *
 * Errors: DM_INVALID if the link is not DSFM. */
DM_API dm_status dm_link_order(const dm_link *link, dm_order_info *info, dm_error *error);

/* Stores in *average_snr_db the SNR that the differential detector of a DSFM `link` is left with,
 * when the channel's SNR is `snr_db` and the order's mismatch counts as noise. Both are in dB.
 *
 * Errors: DM_INVALID if the link is not DSFM, or if snr_db is not from -100 to 100. */
DM_API dm_status dm_link_order_average_snr(const dm_link *link, double snr_db,
                                           double *average_snr_db, dm_error *error);

#endif
