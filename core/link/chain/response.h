/* The frequency response of an OFDM chain's channel: by a sum over the paths at each tone, or by an
 * FFT of the taps where the link has the tables for that. */
#ifndef DM_CORE_LINK_CHAIN_RESPONSE_H
#define DM_CORE_LINK_CHAIN_RESPONSE_H

#include "core/link/chain/chain.h"

/* The rows of chain->taps, and also those of chain->spectra. */
size_t dm_response_rows_of_taps(const dm_chain *chain);
/* Puts the response's tables on the chain's device. */
void dm_response_share_tables(dm_chain *chain);
/* Writes the response to the paths' gains[path][tx][rx] as out[row][rx], for the rows from those of
 * group `first_group` on. */
void dm_respond(dm_chain *chain, size_t first_group, dm_view gains, dm_view out);

#endif
