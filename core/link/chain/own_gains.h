/* Brings a user's gains into a chain's tile. Frame f takes entry f modulo their number. */
#ifndef DM_CORE_LINK_CHAIN_OWN_GAINS_H
#define DM_CORE_LINK_CHAIN_OWN_GAINS_H

#include "core/link/chain/chain.h"

/* Puts the gains on the chain's device, unless their file is mapped. */
void dm_own_gains_share(dm_chain *chain);
/* The rows of chain->staging, if dm_own_gains_replay is asked for at most `count` gains at once. */
size_t dm_own_gains_staging_rows(const dm_chain *chain, size_t count);
/* Writes `count` gains of each frame's entry, from its gain `first` on. */
void dm_own_gains_replay(dm_chain *chain, size_t first, size_t count, dm_view out);

#endif
