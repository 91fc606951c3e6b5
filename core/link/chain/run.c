#include "core/link/chain/run.h"
#include "core/link/chain/payload.h"
#include "core/link/chain/soft.h"

static dm_link_args whole_link(dm_chain *c)
{
    dm_link_args whole = {.blocks = c->frames.blocks,
                          .tx = c->link->tx,
                          .rx = c->link->rx,
                          .code = c->code,
                          .words = dm_chain_stream(c, DM_DRAW_WORDS),
                          .channel = dm_chain_stream(c, DM_DRAW_CHANNEL),
                          .noise = dm_chain_stream(c, DM_DRAW_NOISE),
                          .noise_variance = c->frames.noise_variance,
                          .active = c->active,
                          .memory = c->fused_memory.rows,
                          .tries = &c->search_tries,
                          .weight_quads = c->weight_quads,
                          .group_phasors = c->group_phasors,
                          .first_block = c->frames.first_block,
                          .shift = c->frames.shift,
                          .tallies = c->frames.tallies};
    c->link->chain_type->describe_whole(c, &whole);
    dm_detector_describe_whole(c, &whole);
    return whole;
}

/* Returns whether the back end has a kernel for the link. A tile of no blocks only asks that. */
static bool run_fused(dm_chain *c)
{
    const dm_link_args whole = whole_link(c);
    return c->device.backend->run_link(c->device.queue, &whole);
}

size_t dm_chain_fused_rows(dm_chain *chain)
{
    const dm_link_args whole = whole_link(chain);
    return dm_link_memory_rows(&whole);
}

size_t dm_chain_fused_filling(dm_chain *chain)
{
    size_t blocks = 1;
    chain->frames = (dm_frames){0};
    dm_link_args whole = whole_link(chain);
    whole.filling_blocks = &blocks;
    chain->device.backend->run_link(chain->device.queue, &whole);
    return blocks;
}

bool dm_chain_can_fuse(dm_chain *chain)
{
    if (!chain->device.backend->run_link || dm_link_obstacle(chain->link, DM_FUSED))
        return false;
    chain->frames = (dm_frames){0};
    return run_fused(chain);
}

static void run_frame(dm_chain *chain)
{
    if (chain->link->channel.fading) {
        dm_channel_draw(&chain->device, &chain->fading, chain->frames.blocks,
                        dm_chain_stream(chain, DM_DRAW_CHANNEL));
        dm_chain_lap(chain, DM_STAGE_CHANNEL_DRAWS);
    }
    chain->link->chain_type->run(chain);
}

void dm_chain_run(dm_chain *chain, const dm_frames *frames)
{
    const dm_link *link = chain->link;
    chain->frames = *frames;
    if (chain->form == DM_FORM_FUSED) {
        run_fused(chain);
        return;
    }
    if (chain->timed)
        chain->lap_start = dm_now();
    if (dm_link_is_soft(link))
        dm_soft_update(chain, link->detector->find_kappas);
    for (chain->frame_in_trial = 0; chain->frame_in_trial < link->span; chain->frame_in_trial++)
        run_frame(chain);
    chain->frame_in_trial = 0;
    dm_tally_args sums = {.blocks = frames->blocks,
                          .first_block = frames->first_block,
                          .shift = frames->shift,
                          .errors = chain->errors,
                          .tallies = frames->tallies};
    if (link->payload->finish)
        link->payload->finish(chain, &sums);
    chain->device.backend->tally(chain->device.queue, &sums);
    dm_chain_lap(chain, DM_STAGE_COUNT);
}
