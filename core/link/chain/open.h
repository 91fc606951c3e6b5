/* Opens and closes a chain. */
#ifndef DM_CORE_LINK_CHAIN_OPEN_H
#define DM_CORE_LINK_CHAIN_OPEN_H

#include "core/link/chain/run.h"

/* The name of a dm_form, as --form has it; NULL past the last form. */
const char *dm_form_name(size_t form);

typedef struct {
    size_t max_blocks; /* the most blocks that a tile will be asked to hold */
    dm_form form;
    dm_generator generator; /* the stream on which a GPU tries which form is faster */
} dm_chain_options;

/* Sets up a chain for `link`. The chain takes over `device`, which must be open. Close the chain
 * even if this fails. */
dm_status dm_chain_open(dm_chain *chain, const dm_link *link, dm_device device,
                        dm_chain_options options, dm_error *error);
void dm_chain_close(dm_chain *chain);

#endif
