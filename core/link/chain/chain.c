/* The steps that every chain type is made of. */
#include "core/link/chain/chain.h"

#include <stdlib.h>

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
                                               "tilts",
                                               "oscillators",
                                               "llrs",
                                               "outer encode",
                                               "outer decode"};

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
    stream.first_frame = stream.first_frame * chain->link->span + chain->frame_in_trial * DM_LANES;
    stream.block_step *= chain->link->span;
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
    const bool by_symbol = dm_channel_moves_within_matrix(&c->link->channel);
    const dm_propagate_args args = {
        .synthesis = passage->synthesis,
        .noise = {.blocks = c->frames.blocks,
                  .stream = dm_chain_stream(c, DM_DRAW_NOISE),
                  .first = passage->first_noise,
                  .count = passage->count * (size_t)c->code.slots * c->link->rx,
                  .variance = c->frames.noise_variance,
                  .out = passage->samples},
        .transmit = {
            .blocks = c->frames.blocks,
            .count = passage->count,
            .rx = c->link->rx,
            .code = c->code,
            .grid = passage->grid,
            .turns_noise = !by_symbol && dm_turns_noise(&c->code, c->frames.stream.generator),
            .by_symbol = by_symbol,
            .matrices = dm_skip(c->matrices, passage->first_matrix * dm_matrix_rows(&c->code)),
            .channel = c->channel,
            .second_channel = passage->second_channel,
            .samples = passage->samples}};
    if (backend->propagate) {
        backend->propagate(c->device.queue, &args);
        dm_chain_lap(c, DM_STAGE_FUSED);
        return;
    }
    const bool is_from_draws = backend->transmit_drawn && dm_has_one_sender_by_symbol(&args);
    if (args.synthesis.times && !is_from_draws) {
        backend->synthesis(c->device.queue, &args.synthesis);
        dm_chain_lap(c, DM_STAGE_CHANNEL);
    }
    backend->gaussian(c->device.queue, &args.noise);
    dm_chain_lap(c, DM_STAGE_NOISE);
    if (is_from_draws)
        backend->transmit_drawn(c->device.queue, &args);
    else
        backend->transmit(c->device.queue, &args.transmit);
    dm_chain_lap(c, DM_STAGE_TRANSMIT);
}

void dm_chain_encode_pilots(dm_chain *c, size_t count)
{
    /* Each pilot is a sequence of its own, whose one step is the identity that starts it. */
    DM_CALL(c, DM_STAGE_ENCODE, encode, .steps = 1, .chains = count, .groups = 1, .code = c->code,
            .restart = true, .words = c->words, .state = c->state, .matrices = c->matrices);
}

/* Copies a table to the device, and frees it. A table of NULL is one that there was no memory for.
 */
static const void *hand_over(dm_chain *chain, void *table, size_t bytes)
{
    chain->device.exhausted |= !table;
    const void *copy = table ? dm_device_copy(&chain->device, table, bytes) : NULL;
    free(table);
    return copy;
}

const int32_t *dm_chain_share_indices(dm_chain *chain, size_t count,
                                      size_t (*index_at)(const dm_link *link, size_t i))
{
    int32_t *table = calloc(count, sizeof *table);
    for (size_t i = 0; table && i < count; i++)
        table[i] = (int32_t)index_at(chain->link, i);
    return hand_over(chain, table, count * sizeof *table);
}

const float *dm_chain_share_floats(dm_chain *chain, size_t count,
                                   void (*fill)(const dm_link *link, float *table))
{
    float *table = calloc(count, sizeof *table);
    if (table)
        fill(chain->link, table);
    return hand_over(chain, table, count * sizeof *table);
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
