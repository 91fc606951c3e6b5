/* A payload is the two ends of a chain: where a frame's words come from, and what becomes of its
 * received matrices. The chain types do everything in between, and do not ask which payload a link
 * has. */
#ifndef DM_CORE_LINK_CHAIN_PAYLOAD_H
#define DM_CORE_LINK_CHAIN_PAYLOAD_H

#include "core/link/chain/detector.h"

typedef struct dm_payload {
    const char *name;       /* how a shortcut's refusal names the payload */
    dm_shortcuts shortcuts; /* the shortcuts that model the payload; none of them calls its hooks */

    /* The rows of chain->payload_memory that the payload keeps for a whole frame. May be NULL. */
    size_t (*rows)(const dm_link *link);
    /* Fills chain->words with `count` of the frame's words, from word `first` on. The words are
     * numbered with those of the references, which carry no data. The OFDM chain's time domain asks
     * for a range more than once, and must get the same words each time. */
    void (*send)(dm_chain *chain, size_t first, size_t count);
    /* Takes the next received matrices of the frame. chain->words still holds their sent words, and
     * chain->active, unless it is NULL, says which of those carry data. */
    void (*receive)(dm_chain *chain, const dm_received *received);
    /* Follows the frame's last `receive`. May be NULL. After it, chain->errors must hold each
     * frame's number of errors. */
    void (*finish)(dm_chain *chain);
} dm_payload;

/* Sends random words, decides them with the link's detector, and counts the wrong bits or words. */
extern const dm_payload dm_random_words_payload;

#endif
