/* The chains that a scheme can name. */
#ifndef DM_CORE_LINK_CHAIN_TYPES_H
#define DM_CORE_LINK_CHAIN_TYPES_H

#include "core/link/chain/payload.h"

extern const dm_chain_type dm_flat_chain, dm_ofdm_chain;

#endif
