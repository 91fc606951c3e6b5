/* The flat-fading chain. A frame goes through in segments, so its length costs no memory. The
 * samples have one spare matrix in front, for the last one of the segment before. */
#include "core/chain.h"

dm_chain_rows dm_flat_rows(const dm_link *link, size_t segment)
{
    const size_t matrix = 2 * link->tx * link->rx, sent = dm_matrix_rows(&link->code->book);
    return (dm_chain_rows){.words = segment,
                           .state = sent,
                           .matrices = segment * sent,
                           .draws = matrix * link->fading->rank,
                           .channel = segment * matrix,
                           .samples = (segment + 1) * matrix};
}

void dm_flat_run(dm_chain *c)
{
    const dm_link *link = c->link;
    const size_t size = link->tx * link->rx, rank = link->fading->rank;
    const dm_grid grid = dm_plain_grid(&c->code, link->rx);
    const dm_view fresh = dm_skip(c->samples, 2 * size);

    dm_chain_draw(c, DM_DRAW_CHANNEL, 0, size * rank, 1, c->draws);
    for (size_t first = 0; first < link->steps; first += c->segment) {
        const size_t count = dm_min(c->segment, link->steps - first), references = first == 0;
        dm_chain_draw_words(c, first, count);
        DM_CALL(c, DM_STAGE_ENCODE, encode, count, 1, 1, c->code, .restart = references,
                .words = c->words, .state = c->state, .matrices = c->matrices);
        dm_chain_propagate(c, c->weights + first * rank, first * size, count, grid, c->channel,
                           fresh);
        dm_chain_decide(c, grid, dm_skip(c->samples, 2 * size * references),
                        dm_skip(fresh, 2 * size * references), references, count - references,
                        references);
        if (first + count < link->steps)
            DM_CALL(c, DM_STAGE_DETECT, copy, 2 * size, dm_skip(c->samples, 2 * size * count),
                    c->samples);
    }
}
