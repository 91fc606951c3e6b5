/* The time domain of the OFDM chain. */
#ifndef DM_CORE_LINK_CHAIN_TIME_DOMAIN_H
#define DM_CORE_LINK_CHAIN_TIME_DOMAIN_H

#include "core/link/chain/chain.h"

/* Turns chain->matrices into `slots` OFDM symbols of the sent signal, from symbol `first` on. The
 * frame's own symbols begin at 1, because symbol 0 stands for the frame before. */
void dm_time_modulate(dm_chain *chain, size_t first, size_t slots);
/* Fills the symbols before and after the frame with a signal like that of other frames. */
void dm_time_add_neighbours(dm_chain *chain);
/* Passes one of the frame's symbols, counted from 0, through the channel and the FFT, and adds the
 * result to `samples`. */
void dm_time_receive(dm_chain *chain, size_t symbol, dm_view samples);

#endif
