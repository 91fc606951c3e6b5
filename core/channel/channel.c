/* Correlation and a line of sight both act on a frame's draws, so no later kernel needs to know of
 * them. The direct part of a line of sight is one or two more draws that are constants, and whose
 * weights are a cosine and a sine. On a channel that stands still, the direct part is simply the
 * mean of the one random draw. */
#include "core/channel/channel.h"

#include <math.h>
#include <stdlib.h>

void dm_channel_free(dm_channel *channel)
{
    dm_gains_free(channel->own_gains);
    dm_fading_free(channel->fading);
    dm_correlation_free(&channel->tx_correlation);
    dm_correlation_free(&channel->rx_correlation);
    free(channel->shaping);
}

double dm_channel_covariance(const dm_channel *channel, size_t time, size_t other_time)
{
    const dm_fading *fading = channel->fading;
    double sum = 0;
    for (size_t r = 0; r < channel->scattered_rank; r++)
        sum += (double)fading->weights[time * fading->rank + r] *
               fading->weights[other_time * fading->rank + r];
    return sum;
}

dm_complex dm_channel_direct(const dm_channel *channel, size_t time)
{
    const double angle = 2 * M_PI * fmod(channel->direct_turns * (double)time, 1);
    return dm_complex_of(cos(angle), sin(angle));
}

void dm_channel_uncolour(const dm_channel *channel, dm_complex *sent)
{
    const float *factor = channel->tx_correlation.factor;
    for (size_t j = 0; factor && j < channel->tx; j++) {
        dm_complex sum = 0;
        for (size_t m = j, at = 2 * j * (channel->tx + 1); m < channel->tx;
             m++, at += 2 * channel->tx)
            sum += dm_times(dm_complex_of(factor[at], factor[at + 1]), sent[m]);
        sent[j] = sum;
    }
}

static dm_status add_direct_weights(dm_channel *channel, size_t extra, dm_error *error)
{
    const dm_fading *old = channel->fading;
    const size_t rank = old->rank + extra;
    dm_fading *wider = malloc(sizeof *wider + old->times * rank * sizeof(float));
    if (!wider)
        return DM_OUT_OF_MEMORY(error);
    *wider = (dm_fading){.times = old->times, .rank = rank};
    for (size_t t = 0; t < old->times; t++) {
        const dm_complex turn = dm_channel_direct(channel, t);
        float *row = wider->weights + t * rank;
        for (size_t r = 0; r < old->rank; r++)
            row[r] = old->weights[t * old->rank + r];
        if (extra >= 1)
            row[old->rank] = (float)creal(turn);
        if (extra == 2)
            row[old->rank + 1] = (float)cimag(turn);
    }
    dm_fading_free(channel->fading);
    channel->fading = wider;
    return DM_OK;
}

static bool stands_still(const dm_fading *fading)
{
    for (size_t t = 0; t < fading->times; t++)
        if (fading->weights[t * fading->rank] != 1)
            return false;
    return fading->rank == 1;
}

/* The number of constant draws that carry the channel's direct part. */
static size_t direct_draws(const dm_channel *channel)
{
    if (channel->direct_turns != 0)
        return 2; /* a cosine and a sine */
    return stands_still(channel->fading) ? 0 : 1;
}

dm_status dm_channel_finish(dm_channel *channel, double doppler, dm_error *error)
{
    const dm_profile *profile = &channel->profile;
    const size_t scattered = channel->fading->rank;
    channel->scattered_rank = scattered;
    if (profile->direct_share == 0)
        return DM_OK;
    channel->direct_turns = channel->los_doppler * doppler;
    const size_t extra = direct_draws(channel);
    const size_t rank = scattered + extra;
    DM_TRY(add_direct_weights(channel, extra, error));
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a direct path is a path */
    channel->shaping = calloc(profile->count * rank, sizeof *channel->shaping);
    if (!channel->shaping)
        return DM_OUT_OF_MEMORY(error);
    for (size_t p = 0; p < profile->count; p++)
        for (size_t r = 0; r < scattered; r++)
            channel->shaping[p * rank + r].scale =
                p == profile->direct_path ? (float)sqrt(1 - profile->direct_share) : 1;
    dm_shaping *direct = channel->shaping + profile->direct_path * rank + (extra ? scattered : 0);
    direct[0].mean[0] = (float)sqrt(profile->direct_share);
    if (extra == 2)
        direct[1].mean[1] = direct[0].mean[0];
    return DM_OK;
}

static const void *share_if_any(dm_device *device, const void *table, size_t bytes)
{
    return table ? dm_device_share(device, table, bytes) : NULL;
}

dm_channel_tile dm_channel_on(dm_device *device, const dm_channel *channel)
{
    const dm_fading *fading = channel->fading;
    const size_t tx = channel->tx, rx = channel->rx, pair = 2 * sizeof(float);
    if (!fading)
        return (dm_channel_tile){.channel = channel};
    return (dm_channel_tile){
        .channel = channel,
        .weights =
            dm_device_share(device, fading->weights, fading->times * fading->rank * sizeof(float)),
        .tx_factor = share_if_any(device, channel->tx_correlation.factor, tx * tx * pair),
        .rx_factor = share_if_any(device, channel->rx_correlation.factor, rx * rx * pair),
        .shaping = share_if_any(device, channel->shaping,
                                channel->profile.count * fading->rank * sizeof(dm_shaping))};
}

void dm_channel_draw(dm_device *device, const dm_channel_tile *tile, size_t blocks,
                     dm_stream stream)
{
    const dm_channel *channel = tile->channel;
    DM_RUN(device, gaussian, .blocks = blocks, .stream = stream, .count = dm_channel_draws(channel),
           .variance = 1, .out = tile->draws);
    if (dm_channel_is_coloured(channel))
        DM_RUN(device, colour, .blocks = blocks, .paths = channel->profile.count, .tx = channel->tx,
               .rx = channel->rx, .rank = channel->fading->rank, .tx_factor = tile->tx_factor,
               .rx_factor = tile->rx_factor, .shaping = tile->shaping, .draws = tile->draws);
}

dm_synthesis_args dm_channel_synthesis(const dm_channel_tile *tile, size_t blocks, size_t first,
                                       size_t times, dm_view out)
{
    const size_t rank = tile->channel->fading->rank;
    return (dm_synthesis_args){.blocks = blocks,
                               .times = times,
                               .rank = rank,
                               .columns = dm_channel_gains(tile->channel),
                               .weights = tile->weights + first * rank,
                               .draws = tile->draws,
                               .out = out};
}
