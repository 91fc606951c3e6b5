/* The two kinds of frame, from which the schemes are put together.
 *
 * These take the link's own copy of its options, and write their defaults into it. Whatever it
 * holds in the end is recorded in the result file, so an option with no effect is cleared. */
#ifndef DM_CORE_LINK_FRAME_FRAME_H
#define DM_CORE_LINK_FRAME_FRAME_H

#include "core/link/frame/link.h"

/* The options that each kind reads. */
#define DM_MOTION_OPTIONS "--doppler --speed --carrier --symbol-time "
#define DM_SCATTERING_OPTIONS                                                                      \
    "--k-factor --los-doppler --tx-correlation --rx-correlation --correlation "
#define DM_FLAT_OPTIONS                                                                            \
    "--channel --coherence --half-width --coherent --window " DM_MOTION_OPTIONS                    \
        DM_SCATTERING_OPTIONS
#define DM_OFDM_OPTIONS                                                                            \
    "--profile --delay-spread --subcarriers --fft --cp --bandwidth --domain " DM_MOTION_OPTIONS    \
        DM_SCATTERING_OPTIONS

enum { DM_MAX_WINDOW = 32 };

static inline dm_input dm_link_input(const dm_link_options *options, const char *name)
{
    return dm_input_named(name, options->inputs, options->input_count);
}

/* The choices of --channel, --domain and --correlation; NULL past the last. */
const char *dm_flat_channel_name(size_t index);
const char *dm_domain_name(size_t index);
const char *dm_correlation_level_name(size_t index);

/* Gives a link that has its code `tx` transmit antennas, and receive antennas. */
void dm_set_antennas(dm_link *link, dm_link_options *options, int tx, int default_rx);

/* The channel and the frame of a flat link that has its antennas. */
dm_status dm_flat_set_up(dm_link *link, dm_link_options *options, dm_error *error);

typedef struct {
    int subcarriers;
    const char *profile;
    double bandwidth_hz; /* 0: that of IEEE 802.11a's subcarrier spacing */
} dm_band_defaults;

typedef enum { DM_ALONG_FREQUENCY, DM_ALONG_TIME } dm_direction; /* of the differences */

/* An OFDM link is made in three steps: its band; its layout, which sets the fields from `slots` to
 * `response_width` and the link's steps and bits; and the rest. */
dm_status dm_ofdm_set_band(dm_link *link, dm_link_options *options, dm_band_defaults defaults,
                           dm_error *error);
/* The layout in which every antenna sends on every subcarrier. */
dm_status dm_ofdm_lay_out_fully(dm_link *link, dm_direction direction, dm_error *error);
dm_status dm_ofdm_finish(dm_link *link, dm_link_options *options, dm_error *error);
void dm_ofdm_free(dm_ofdm *ofdm);

/* ---- Between the files of this folder ---- */

/* The channel's Doppler, from --doppler or --speed. `symbol_time_s` is its default, or 0. */
dm_status dm_set_doppler(dm_link *link, dm_link_options *options, double symbol_time_s,
                         dm_error *error);
/* The line of sight and the correlation of a channel that has its profile and its Doppler. */
dm_status dm_set_scattering(dm_link *link, dm_link_options *options, dm_error *error);
/* Sets the prefix and warns of a short one, and builds the time domain's tables if `wanted`. */
dm_status dm_time_domain_set_up(dm_link *link, const dm_link_options *options, bool wanted,
                                dm_error *error);

#endif
