#ifndef DM_CORE_LINK_CHAIN_OPEN_H
#define DM_CORE_LINK_CHAIN_OPEN_H

#include "core/link/chain/run.h"

/* NULL past the last. */
const char *dm_form_name(size_t form);

typedef struct {
    size_t max_blocks; /* no tile will be larger */
    dm_form form;
} dm_chain_options;

/* Takes over an open device. Close the chain whatever this returns. */
dm_status dm_chain_open(dm_chain *chain, const dm_link *link, dm_device device,
                        dm_chain_options options, dm_error *error);
void dm_chain_close(dm_chain *chain);

#endif
