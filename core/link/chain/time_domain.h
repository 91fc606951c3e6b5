/* The time domain of the OFDM chain. */
#ifndef DM_CORE_LINK_CHAIN_TIME_DOMAIN_H
#define DM_CORE_LINK_CHAIN_TIME_DOMAIN_H

#include "core/link/chain/chain.h"

/* Sends the matrices at hand as symbols `first` onward; the frame's own begin at 1. */
void dm_time_modulate(dm_chain *chain, size_t first, size_t slots);
void dm_time_add_neighbours(dm_chain *chain);
/* Adds what arrives of the frame's `symbol` to `samples`. */
void dm_time_receive(dm_chain *chain, size_t symbol, dm_view samples);

#endif
