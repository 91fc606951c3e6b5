/* The functions with which a scheme sets up its flat or OFDM frame.
 *
 * Each function takes the link's own copy of its options, and writes the defaults that it uses into
 * that copy. The result file records whatever the copy holds in the end, so a function clears any
 * option that has no effect. */
#ifndef DM_CORE_LINK_FRAME_FRAME_H
#define DM_CORE_LINK_FRAME_FRAME_H

#include "core/link/frame/link.h"

/* The options that each kind of frame reads, as lists for a scheme's `options`. */
#define DM_MOTION_OPTIONS "--doppler --speed --carrier --symbol-time "
#define DM_SCATTERING_OPTIONS                                                                      \
    "--k-factor --los-doppler --tx-correlation --rx-correlation --correlation "
#define DM_PAYLOAD_OPTIONS "--information --ldpc --span --iterations "
#define DM_FRAME_OPTIONS                                                                           \
    "--coherent --gains --frequency-offset --phase-noise --errors " DM_PAYLOAD_OPTIONS             \
        DM_MOTION_OPTIONS DM_SCATTERING_OPTIONS
#define DM_FLAT_OPTIONS                                                                            \
    "--channel --coherence --half-width --fading --window --pilots " DM_FRAME_OPTIONS
#define DM_OFDM_OPTIONS                                                                            \
    "--profile --delay-spread --subcarriers --fft --cp --bandwidth --domain " DM_FRAME_OPTIONS

enum { DM_MAX_WINDOW = 32 };

static inline dm_input dm_link_input(const dm_link_options *options, const char *name)
{
    return dm_input_named(name, options->inputs, options->input_count);
}

/* The choices of --channel, --fading, --domain and --correlation; NULL past the last. */
const char *dm_flat_channel_name(size_t index);
const char *dm_fading_name(size_t index);
const char *dm_domain_name(size_t index);
const char *dm_correlation_level_name(size_t index);

/* Gives a link `tx` transmit antennas, and the receive antennas of --rx or else `default_rx`. The
 * link must already have its code. */
void dm_set_antennas(dm_link *link, dm_link_options *options, int tx, int default_rx);

/* Gives a link's frame this many words of data. */
void dm_set_data(dm_link *link, size_t words);

/* Sets up the channel and the frame of a flat link, which must already have its antennas, its
 * detector and the spacing of any pilots. */
dm_status dm_flat_set_up(dm_link *link, dm_link_options *options, dm_error *error);

typedef struct {
    int subcarriers;
    const char *profile;
    double bandwidth_hz; /* 0 for the bandwidth that gives IEEE 802.11a's subcarrier spacing */
} dm_band_defaults;

/* The direction in which an OFDM link encodes differentially. */
typedef enum { DM_ALONG_FREQUENCY, DM_ALONG_TIME } dm_direction;

/* Sets up the band of an OFDM link, which is the first of three steps. The second step is a layout,
 * which sets the dm_ofdm fields from `slots` to `response_width`, and the link's steps and data.
 * The third is dm_ofdm_finish. */
dm_status dm_ofdm_set_band(dm_link *link, dm_link_options *options, dm_band_defaults defaults,
                           dm_error *error);
/* Gives an OFDM link the layout in which every antenna sends on every subcarrier. */
dm_status dm_ofdm_lay_out_fully(dm_link *link, dm_direction direction, dm_error *error);
/* Makes the channel and the tables of an OFDM link that has its band and its layout. */
dm_status dm_ofdm_finish(dm_link *link, dm_link_options *options, dm_error *error);
void dm_ofdm_free(dm_ofdm *ofdm);

/* ---- Shared by the files of this folder ---- */

/* Sets a link's rate from its data, for a frame that pays for this many channel uses. */
void dm_set_rate(dm_link *link, size_t channel_uses);
/* Sets a link's oscillators, for instants of which a symbol has `instants_in_symbol`. */
void dm_set_oscillators(dm_link *link, const dm_link_options *options, size_t instants_in_symbol);
/* Gives a link the user's gains, after it has checked their shape. A flat link takes any number of
 * times, and an OFDM link must already have its layout. */
dm_status dm_set_own_gains(dm_link *link, const dm_link_options *options, dm_error *error);
/* Sets the channel's Doppler from --doppler or --speed. `symbol_time_s` is the default of
 * --symbol-time, or 0 if that option has none. */
dm_status dm_set_doppler(dm_link *link, dm_link_options *options, double symbol_time_s,
                         dm_error *error);
/* Sets the line of sight and the antenna correlation of a channel, which must already have its
 * profile and its Doppler. */
dm_status dm_set_scattering(dm_link *link, dm_link_options *options, dm_error *error);
/* Sets the cyclic prefix, and warns if it is too short. If `wanted`, it also builds the tables of
 * --domain time. */
dm_status dm_time_domain_set_up(dm_link *link, const dm_link_options *options, bool wanted,
                                dm_error *error);

/* Gives an OFDM link the tables with which an FFT makes its frequency response, if that applies to
 * the link and is the faster way. */
dm_status dm_tap_response_set_up(dm_link *link, dm_error *error);
void dm_tap_response_free(dm_tap_response *taps);

#endif
