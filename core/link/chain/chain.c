/* What all chains share: the steps of a tile, or one fused kernel in their place. */
#include "core/link/chain/chain.h"

const char *const dm_stage_names[DM_STAGES] = {"words",
                                               "channel draws",
                                               "channel synthesis",
                                               "encode",
                                               "noise",
                                               "transmit",
                                               "fused propagation",
                                               "fft",
                                               "detect",
                                               "count",
                                               "tilts"};

void dm_chain_lap(dm_chain *chain, dm_stage stage)
{
    if (!chain->timed)
        return;
    dm_device_finish(&chain->device, NULL); /* a failure sticks, and is reported with the counts */
    const double now = dm_now();
    chain->stage_seconds[stage] += now - chain->lap_start;
    chain->lap_start = now;
}

static dm_stream stream_for(const dm_chain *chain, uint32_t purpose)
{
    dm_stream stream = chain->frames.stream;
    stream.purpose = purpose;
    return stream;
}

void dm_chain_draw_words(dm_chain *c, size_t first, size_t count)
{
    DM_CALL(c, DM_STAGE_WORDS, words, .stream = stream_for(c, DM_DRAW_WORDS), .first = first,
            .count = count, .bits = c->code.bits, .out = c->words);
}

void dm_chain_draw(dm_chain *c, dm_draws draws)
{
    const dm_stage stage = draws.purpose == DM_DRAW_NOISE ? DM_STAGE_NOISE : DM_STAGE_CHANNEL_DRAWS;
    DM_CALL(c, stage, gaussian, .stream = stream_for(c, draws.purpose), .first = draws.first,
            .count = draws.count, .variance = draws.variance, .out = draws.out);
}

void dm_chain_propagate(dm_chain *c, const dm_passage *passage)
{
    const dm_backend *backend = c->device.backend;
    const dm_propagate_args args = {
        .synthesis = passage->synthesis,
        .noise = {.blocks = c->frames.blocks,
                  .stream = stream_for(c, DM_DRAW_NOISE),
                  .first = passage->first_noise,
                  .count = passage->count * (size_t)c->code.slots * c->link->rx,
                  .variance = c->frames.noise_variance,
                  .out = passage->samples},
        .transmit = {.blocks = c->frames.blocks,
                     .count = passage->count,
                     .rx = c->link->rx,
                     .code = c->code,
                     .grid = passage->grid,
                     .matrices = c->matrices,
                     .channel = c->channel,
                     .second_channel = passage->second_channel,
                     .samples = passage->samples}};
    if (backend->propagate) {
        backend->propagate(c->device.queue, &args);
        dm_chain_lap(c, DM_STAGE_FUSED);
        return;
    }
    if (args.synthesis.times) {
        backend->synthesis(c->device.queue, &args.synthesis);
        dm_chain_lap(c, DM_STAGE_CHANNEL);
    }
    backend->gaussian(c->device.queue, &args.noise);
    dm_chain_lap(c, DM_STAGE_NOISE);
    backend->transmit(c->device.queue, &args.transmit);
    dm_chain_lap(c, DM_STAGE_TRANSMIT);
}

/* With no blocks at hand, it only says whether it could. */
static bool run_fused(dm_chain *c)
{
    dm_link_args whole = {.blocks = c->frames.blocks,
                          .tx = c->link->tx,
                          .rx = c->link->rx,
                          .code = c->code,
                          .words = stream_for(c, DM_DRAW_WORDS),
                          .channel = stream_for(c, DM_DRAW_CHANNEL),
                          .noise = stream_for(c, DM_DRAW_NOISE),
                          .noise_variance = c->frames.noise_variance,
                          .active = c->active,
                          .first_block = c->frames.first_block,
                          .shift = c->frames.shift,
                          .tallies = c->frames.tallies};
    return c->device.backend->run_link && !dm_channel_is_coloured(&c->link->channel) &&
           c->link->chain_type->describe_whole(c, &whole) &&
           c->device.backend->run_link(c->device.queue, &whole);
}

bool dm_chain_can_fuse(dm_chain *chain)
{
    chain->frames = (dm_frames){0};
    return run_fused(chain);
}

void dm_chain_run(dm_chain *chain, const dm_frames *frames)
{
    chain->frames = *frames;
    if (chain->form == DM_FORM_FUSED) {
        run_fused(chain);
        return;
    }
    if (chain->timed)
        chain->lap_start = dm_now();
    dm_channel_draw(&chain->device, &chain->fading, frames->blocks,
                    stream_for(chain, DM_DRAW_CHANNEL));
    dm_chain_lap(chain, DM_STAGE_CHANNEL_DRAWS);
    chain->link->chain_type->run(chain);
    DM_CALL(chain, DM_STAGE_COUNT, tally, .first_block = frames->first_block,
            .shift = frames->shift, .errors = chain->errors, .tallies = frames->tallies);
}

size_t dm_chain_noise_samples(const dm_link *link)
{
    return link->steps * link->rx * (link->ofdm ? link->ofdm->slots * link->ofdm->tones : link->tx);
}
