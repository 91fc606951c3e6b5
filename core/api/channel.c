/* A link's channel, on plain arrays. */
#include "core/api/context.h"
#include "core/link/chain/chain.h"

static dm_status check_is_drawn(const dm_link *link, dm_error *error)
{
    if (link->channel.own_gains)
        return DM_REFUSE(error, "a link with --gains draws no channel");
    return DM_OK;
}

dm_status dm_link_channel_shape(const dm_link *link, dm_channel_shape *shape, dm_error *error)
{
    if (!link || !shape)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(check_is_drawn(link, error));
    const dm_channel *channel = &link->channel;
    const dm_channel_shape ours = {.times = channel->fading->times,
                                   .paths = channel->profile.count,
                                   .tx = channel->tx,
                                   .rx = channel->rx};
    return dm_give_struct(shape, &ours, sizeof ours, DM_SIZE_THROUGH(dm_channel_shape, rx), error);
}

typedef struct {
    dm_channel_tile channel;
    uint64_t seed;
    dm_generator generator;
} channel_job;

enum { DRAWS, GAINS, OPERANDS };

static void draw_tile(const dm_plain_tile *tile, const void *data)
{
    const channel_job *job = data;
    dm_channel_tile channel = job->channel;
    channel.draws = tile->views[DRAWS];
    const dm_stream stream = {.seed = job->seed,
                              .first_frame = tile->first_frame,
                              .block_step = DM_LANES,
                              .purpose = DM_DRAW_CHANNEL,
                              .generator = job->generator};
    dm_channel_draw(tile->device, &channel, tile->blocks, stream);
    const dm_synthesis_args gains = dm_channel_synthesis(
        &channel, tile->blocks, 0, channel.channel->fading->times, tile->views[GAINS]);
    tile->device->backend->synthesis(tile->device->queue, &gains);
}

dm_status dm_link_draw_channel(dm_context *context, const dm_link *link, uint64_t seed,
                               size_t frames, float *gains, dm_error *error)
{
    if (!context || !link || !gains)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(check_is_drawn(link, error));
    const dm_channel *channel = &link->channel;
    const channel_job job = {.channel = dm_channel_on(&context->device, channel),
                             .seed = seed,
                             .generator = context->generator};
    const dm_operand operands[OPERANDS] = {
        [DRAWS] = {.cells = 2 * dm_channel_draws(channel)},
        [GAINS] = {.out = gains, .cells = 2 * channel->fading->times * dm_channel_gains(channel)}};
    return dm_plain_run(&context->device, frames, operands, OPERANDS, draw_tile, &job, error);
}
