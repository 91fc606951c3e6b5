/* A payload is the two ends of a chain: where a frame's words come from, and what becomes of its
 * received matrices. The chain types do everything in between, and do not ask which payload a link
 * has. */
#ifndef DM_CORE_LINK_CHAIN_PAYLOAD_H
#define DM_CORE_LINK_CHAIN_PAYLOAD_H

#include "core/link/chain/detector.h"

typedef struct dm_payload {
    const char *name;       /* how a shortcut's refusal names the payload */
    dm_shortcuts shortcuts; /* the shortcuts that model the payload; none of them calls its hooks */

    bool is_soft; /* the payload asks the detector for LLRs, if the link's code has bits */

    /* The size of chain->payload_state, which starts as zeros; 0 if the payload has none. */
    size_t state_bytes;
    /* Puts the payload's tables on the chain's device, once. May be NULL. */
    void (*open)(dm_chain *chain);
    /* The rows of chain->payload_memory, which last for a whole trial, if `receive` gets at most
     * `words`. May be NULL. */
    size_t (*rows)(const dm_chain *chain, size_t words);
    /* The fewest blocks that a CPU's tile should have. May be NULL. */
    size_t (*least_blocks)(const dm_link *link);
    /* Fills chain->words with `count` of the frame's words, from word `first` on. The words are
     * numbered with those of the references, which carry no data. The OFDM chain's time domain asks
     * for a range more than once, and must get the same words each time. */
    void (*send)(dm_chain *chain, size_t first, size_t count);
    /* Takes the next received matrices of the frame. chain->words still holds their sent words, and
     * chain->active, unless it is NULL, says which of those carry data. */
    void (*receive)(dm_chain *chain, const dm_received *received);
    /* Follows the last `receive` of a trial's last frame. May be NULL. After it, chain->errors must
     * hold each lane's number of errors. It gives `sums` any other arrays that are to be added up.
     */
    void (*finish)(dm_chain *chain, dm_tally_args *sums);
} dm_payload;

static inline bool dm_link_is_soft(const dm_link *link)
{
    return link->payload->is_soft && dm_has_bits(&link->code->book);
}

#endif
