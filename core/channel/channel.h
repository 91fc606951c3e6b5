/* A link's channel is a source of gains. Drawn fading also has moments, which follow from its
 * paths, from how its gains move in time, and from how its antennas are correlated. A user's own
 * gains have none. */
#ifndef DM_CORE_CHANNEL_CHANNEL_H
#define DM_CORE_CHANNEL_CHANNEL_H

#include "core/backend/device.h"
#include "core/channel/correlation.h"
#include "core/channel/fading.h"
#include "core/channel/gains.h"
#include "core/channel/profile.h"

typedef struct {
    size_t tx, rx;
    /* The instants of a flat channel in each matrix: 1, or with --fading symbol the matrix's slots.
     */
    size_t instants_in_matrix;
    dm_gains *own_gains; /* a user's gains, or NULL; with them, `fading` is NULL */

    dm_profile profile; /* a flat channel has one path */
    double doppler;     /* the Doppler frequency fD times the time of a symbol */
    dm_fading *fading;  /* the process that each gain follows over a frame */
    /* The fading is sinc interpolation, so its moments change along the frame. */
    bool is_interpolated;
    dm_correlation tx_correlation, rx_correlation;

    double los_doppler; /* the frequency of the line of sight's direct part, over fD */
    /* The cycles that the direct part turns between two instants of the fading. */
    double direct_turns;
    /* How many of the fading's draws are random; the others are the direct part. */
    size_t scattered_rank;
    dm_shaping *shaping; /* [path][rank]; NULL without a direct part */
} dm_channel;

/* Adds the profile's direct part, if it has one, to a channel that already has its fading.
 * `doppler` is fD times the time between two instants of that fading. */
dm_status dm_channel_finish(dm_channel *channel, double doppler, dm_error *error);
void dm_channel_free(dm_channel *channel);

/* Whether the channel's gains are anything but independent Rayleigh gains. */
static inline bool dm_channel_is_coloured(const dm_channel *channel)
{
    return channel->shaping || channel->tx_correlation.factor || channel->rx_correlation.factor;
}

static inline bool dm_channel_moves_within_matrix(const dm_channel *channel)
{
    return channel->instants_in_matrix > 1;
}

/* The covariance of the scattered part of a path of power 1, between two instants of the fading. */
double dm_channel_covariance(const dm_channel *channel, size_t time, size_t other_time);
/* The direct part of a path of power 1, at one instant of the fading. */
dm_complex dm_channel_direct(const dm_channel *channel, size_t time);
/* Multiplies the vector that the antennas send in one slot by the factor of the transmit
 * correlation. The result, sent over independent gains, is received as the original is over
 * correlated gains. */
void dm_channel_uncolour(const dm_channel *channel, dm_complex *sent);

/* The number of gains in a channel: one for each path and each pair of antennas. */
static inline size_t dm_channel_gains(const dm_channel *channel)
{
    return channel->profile.count * channel->tx * channel->rx;
}

/* The number of complex draws that one frame's channel is made from. */
static inline size_t dm_channel_draws(const dm_channel *channel)
{
    return channel->fading ? dm_channel_gains(channel) * channel->fading->rank : 0;
}

/* The channel of a tile of frames, with its tables on a device. */
typedef struct {
    const dm_channel *channel;
    const float *weights, *tx_factor, *rx_factor;
    const dm_shaping *shaping;
    dm_view draws; /* the frames' draws; the caller of dm_channel_on allocates this array */
} dm_channel_tile;

dm_channel_tile dm_channel_on(dm_device *device, const dm_channel *channel);
/* Draws a new channel for each frame. */
void dm_channel_draw(dm_device *device, const dm_channel_tile *tile, size_t blocks,
                     dm_stream stream);
/* Returns the arguments with which the synthesis kernel writes the gains out[time][path][tx][rx],
 * for `times` instants of the frame from instant `first` on. */
dm_synthesis_args dm_channel_synthesis(const dm_channel_tile *tile, size_t blocks, size_t first,
                                       size_t times, dm_view out);

#endif
