/* A link's channel: how its gains move in time, over which paths, and how alike they are. */
#ifndef DM_CORE_CHANNEL_CHANNEL_H
#define DM_CORE_CHANNEL_CHANNEL_H

#include "core/backend/device.h"
#include "core/channel/correlation.h"
#include "core/channel/fading.h"
#include "core/channel/profile.h"

typedef struct {
    size_t tx, rx;
    dm_profile profile;   /* a flat channel has one path */
    double doppler;       /* fD times the symbol time */
    dm_fading *fading;    /* of each gain, over a frame */
    bool is_interpolated; /* by sincs, so its moments change along the frame */
    dm_correlation tx_correlation, rx_correlation;

    double los_doppler;    /* the frequency of the direct part, over fD */
    double direct_turns;   /* from one of the fading's times to the next */
    size_t scattered_rank; /* of the fading's draws, those that are random */
    dm_shaping *shaping;   /* [path][rank]; NULL without a direct part */
} dm_channel;

/* Takes up the profile's direct part, once the fading is there. `doppler` is fD times its step. */
dm_status dm_channel_finish(dm_channel *channel, double doppler, dm_error *error);
void dm_channel_free(dm_channel *channel);

/* Whether the channel's gains are anything but independent Rayleigh gains. */
static inline bool dm_channel_is_coloured(const dm_channel *channel)
{
    return channel->shaping || channel->tx_correlation.factor || channel->rx_correlation.factor;
}

/* Of a path of power 1: the covariance of its scattered part between two of the fading's times,
 * and what its direct part is at one. */
double dm_channel_covariance(const dm_channel *channel, size_t time, size_t other_time);
dm_complex dm_channel_direct(const dm_channel *channel, size_t time);
/* Replaces what the transmit antennas send in one slot by what the independent draws behind their
 * correlation meet. */
void dm_channel_uncolour(const dm_channel *channel, dm_complex *sent);

/* One for each path and pair of antennas. */
static inline size_t dm_channel_gains(const dm_channel *channel)
{
    return channel->profile.count * channel->tx * channel->rx;
}

/* Complex draws in one frame. */
static inline size_t dm_channel_draws(const dm_channel *channel)
{
    return dm_channel_gains(channel) * channel->fading->rank;
}

/* The channel of a tile of frames, on a device. */
typedef struct {
    const dm_channel *channel;
    const float *weights, *tx_factor, *rx_factor;
    const dm_shaping *shaping;
    dm_view draws; /* which its chain allocates */
} dm_channel_tile;

dm_channel_tile dm_channel_on(dm_device *device, const dm_channel *channel);
/* Draws a new channel for each frame. */
void dm_channel_draw(dm_device *device, const dm_channel_tile *tile, size_t blocks,
                     dm_stream stream);
/* What puts out[time][path][tx][rx] on the tile, for `times` of the frame's from `first` on. */
dm_synthesis_args dm_channel_synthesis(const dm_channel_tile *tile, size_t blocks, size_t first,
                                       size_t times, dm_view out);

#endif
