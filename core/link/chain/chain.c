/* The steps that every chain type is made of. */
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
    /* A failure is remembered, and reported with the counts. */
    dm_device_finish(&chain->device, NULL);
    const double now = dm_now();
    chain->stage_seconds[stage] += now - chain->lap_start;
    chain->lap_start = now;
}

dm_stream dm_chain_stream(const dm_chain *chain, uint32_t purpose)
{
    dm_stream stream = chain->frames.stream;
    stream.purpose = purpose;
    return stream;
}

void dm_chain_draw(dm_chain *c, dm_draws draws)
{
    const dm_stage stage = draws.purpose == DM_DRAW_NOISE ? DM_STAGE_NOISE : DM_STAGE_CHANNEL_DRAWS;
    DM_CALL(c, stage, gaussian, .stream = dm_chain_stream(c, draws.purpose), .first = draws.first,
            .count = draws.count, .variance = draws.variance, .out = draws.out);
}

void dm_chain_propagate(dm_chain *c, const dm_passage *passage)
{
    const dm_backend *backend = c->device.backend;
    const dm_propagate_args args = {
        .synthesis = passage->synthesis,
        .noise = {.blocks = c->frames.blocks,
                  .stream = dm_chain_stream(c, DM_DRAW_NOISE),
                  .first = passage->first_noise,
                  .count = passage->count * (size_t)c->code.slots * c->link->rx,
                  .variance = c->frames.noise_variance,
                  .out = passage->samples},
        .transmit = {.blocks = c->frames.blocks,
                     .count = passage->count,
                     .rx = c->link->rx,
                     .code = c->code,
                     .grid = passage->grid,
                     .turns_noise = dm_turns_noise(&c->code, c->frames.stream.generator),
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

void dm_chain_share_fft(dm_chain *chain, const dm_fft *fft)
{
    chain->fft = dm_fft_on(&chain->device, fft);
    DM_RUN(&chain->device, fft, .blocks = 0, .plan = chain->fft);
}

size_t dm_chain_noise_samples(const dm_link *link)
{
    return link->steps * link->rx * (link->ofdm ? link->ofdm->slots * link->ofdm->tones : link->tx);
}
