/* Runs an open chain on a tile of frames, in stages or as one fused kernel. */
#ifndef DM_CORE_LINK_CHAIN_RUN_H
#define DM_CORE_LINK_CHAIN_RUN_H

#include "core/link/chain/chain.h"

/* Queues the frames on the chain's device, which adds their errors to frames->tallies. There must
 * be no more blocks than the chain's capacity. */
void dm_chain_run(dm_chain *chain, const dm_frames *frames);

/* Whether DM_FUSED models the chain's link, and its back end has a fused kernel for that link. */
bool dm_chain_can_fuse(dm_chain *chain);
/* The rows of chain->fused_memory, for a link that the back end can fuse. */
size_t dm_chain_fused_rows(dm_chain *chain);
/* The fewest blocks with which the fused link keeps all of a GPU at work. */
size_t dm_chain_fused_filling(dm_chain *chain);

#endif
