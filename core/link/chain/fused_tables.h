/* Copies a link's channel tables to a GPU, in the order in which its fused kernels read them. */
#ifndef DM_CORE_LINK_CHAIN_FUSED_TABLES_H
#define DM_CORE_LINK_CHAIN_FUSED_TABLES_H

#include "core/link/chain/chain.h"

/* Sets the chain's weight_quads for a flat link, and its group_phasors for an OFDM link. A failure
 * sets the device's `exhausted`. */
void dm_share_fused_tables(dm_chain *chain);

#endif
