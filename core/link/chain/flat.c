/* The flat-fading chain. A frame goes through in segments, so its length costs no memory. The array
 * of samples has one spare matrix in front, which holds the last matrix of the previous segment. */
#include "core/link/chain/types.h"

static dm_chain_rows rows_of(const dm_chain *c, size_t segment)
{
    const dm_link *link = c->link;
    const bool stores_channel = !c->device.backend->propagate || link->detector->knows_channel;
    const size_t matrix = 2 * link->tx * link->rx, sent = dm_matrix_rows(&link->code->book);
    return (dm_chain_rows){.words = segment,
                           .state = sent,
                           .matrices = segment * sent,
                           .channel = stores_channel ? segment * matrix : 0,
                           .samples = (segment + 1) * matrix};
}

static void run_segment(dm_chain *c, size_t first, size_t count)
{
    const dm_link *link = c->link;
    const size_t size = link->tx * link->rx;
    const size_t references =
        first < link->references ? dm_min(link->references - first, count) : 0;
    const dm_grid grid = dm_plain_grid(&c->code, link->rx);
    const dm_view fresh = dm_skip(c->samples, 2 * size);

    link->payload->send(c, first, count);
    DM_CALL(c, DM_STAGE_ENCODE, encode, .steps = count, .chains = 1, .groups = 1, .code = c->code,
            .restart = first == 0, .coherent = link->detector->takes_plain_words, .words = c->words,
            .state = c->state, .matrices = c->matrices);
    dm_passage passage = {
        .count = count,
        .synthesis = dm_channel_synthesis(&c->fading, c->frames.blocks, first, count, c->channel),
        .second_channel = c->channel,
        .first_noise = first * size,
        .grid = grid,
        .samples = fresh};
    if (link->detector->knows_channel) { /* a fused propagation would not store the channel */
        c->device.backend->synthesis(c->device.queue, &passage.synthesis);
        dm_chain_lap(c, DM_STAGE_CHANNEL);
        passage.synthesis = (dm_synthesis_args){.times = 0};
    }
    dm_chain_propagate(c, &passage);
    link->payload->receive(c, &(dm_received){.first_word = references,
                                             .count = count - references,
                                             .first_step = first,
                                             .first_of_frame = first == 0,
                                             .sent = dm_skip(c->words, references),
                                             .grid = grid,
                                             .samples = dm_skip(fresh, 2 * size * references),
                                             .earlier = dm_skip(c->samples, 2 * size * references),
                                             .channel = c->channel});
    if (first + count < link->steps)
        DM_CALL(c, DM_STAGE_DETECT, copy, .rows = 2 * size,
                .in = dm_skip(c->samples, 2 * size * count), .out = c->samples);
}

static void run(dm_chain *c)
{
    for (size_t first = 0; first < c->link->steps; first += c->segment)
        run_segment(c, first, dm_min(c->segment, c->link->steps - first));
}

static void describe_whole(const dm_chain *c, dm_link_args *whole)
{
    whole->steps = c->link->steps;
    whole->rank = c->link->channel.fading->rank;
    whole->weights = c->fading.weights;
}

const dm_chain_type dm_flat_chain = {.describe_whole = describe_whole, .rows = rows_of, .run = run};
