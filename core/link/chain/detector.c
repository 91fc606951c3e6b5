#include "core/link/chain/detector.h"

/* The word V that takes `reference` V nearest to the samples. */
static void decide_against(dm_chain *c, const dm_received *received, dm_view reference)
{
    c->detect(c->device.queue, &(dm_detect_args){.blocks = c->frames.blocks,
                                                 .count = received->count,
                                                 .rx = c->link->rx,
                                                 .code = c->code,
                                                 .grid = received->grid,
                                                 .earlier = reference,
                                                 .later = received->samples,
                                                 .words = c->decided});
}

static void decide_differentially(dm_chain *c, const dm_received *received)
{
    decide_against(c, received, received->earlier);
}

static void decide_coherently(dm_chain *c, const dm_received *received)
{
    decide_against(c, received, received->channel);
}

const dm_detector dm_differential_detector = {.decide = decide_differentially};
const dm_detector dm_coherent_detector = {.knows_channel = true, .decide = decide_coherently};

void dm_chain_receive(dm_chain *c, const dm_received *received)
{
    c->link->detector->decide(c, received);
    dm_chain_lap(c, DM_STAGE_DETECT);
    DM_CALL(c, DM_STAGE_COUNT, count, .count = received->count, .restart = received->first_of_frame,
            .active = c->active ? c->active + received->first_word : NULL,
            .sent = dm_skip(c->words, received->first_word), .decided = c->decided,
            .errors = c->errors);
}
