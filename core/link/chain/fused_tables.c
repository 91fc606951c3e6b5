#include "core/link/chain/fused_tables.h"

#include <string.h>

static void order_weights(const dm_link *link, float *quads)
{
    const dm_fading *fading = link->channel.fading;
    for (size_t step = 0; step < link->steps; step++)
        for (size_t r = 0; r < fading->rank; r++)
            quads[4 * (r / 4 * link->steps + step) + r % 4] =
                fading->weights[step * fading->rank + r];
}

static void order_phasors(const dm_link *link, float *by_group)
{
    const dm_ofdm *ofdm = link->ofdm;
    const size_t paths = link->channel.profile.count, width = ofdm->response_width;
    for (size_t row = 0; row < ofdm->response_groups * width; row++)
        for (size_t path = 0; path < paths; path++)
            memcpy(by_group + 2 * ((row / width * paths + path) * width + row % width),
                   ofdm->phasors + 2 * (row * paths + path), 2 * sizeof(float));
}

void dm_share_fused_tables(dm_chain *chain)
{
    const dm_link *link = chain->link;
    if (link->ofdm) {
        const size_t rows = link->ofdm->response_groups * link->ofdm->response_width;
        chain->group_phasors =
            dm_chain_share_floats(chain, 2 * rows * link->channel.profile.count, order_phasors);
    } else {
        const size_t quads = dm_divide_up(link->channel.fading->rank, 4);
        chain->weight_quads = dm_chain_share_floats(chain, 4 * quads * link->steps, order_weights);
    }
}
