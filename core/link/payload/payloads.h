/* The payloads of a BER run, and the steps that they share. */
#ifndef DM_CORE_LINK_PAYLOAD_PAYLOADS_H
#define DM_CORE_LINK_PAYLOAD_PAYLOADS_H

#include "core/link/chain/payload.h"

/* The limit of the bits in a trial's frames, whose LLRs a tile holds all at once. */
enum { DM_MOST_TRIAL_BITS = 1 << 22 };

/* Sends random words, decides them with the link's detector, and counts the wrong bits or words. */
extern const dm_payload dm_random_words_payload;
/* Does what the random words' payload does, and also measures the information in their LLRs. */
extern const dm_payload dm_information_payload;
/* Sends the words of an outer code, decodes them, and counts the wrong message bits and blocks. */
extern const dm_payload dm_coded_payload;

/* Gives a link that has its frame the payload that its options ask for, and any outer code. It
 * writes the defaults that it uses into `options`. */
dm_status dm_choose_payload(dm_link *link, dm_link_options *options, dm_error *error);

/* The `send` of random words. */
void dm_send_random_words(dm_chain *chain, size_t first, size_t count);
/* Adds the errors of chain->decided to chain->errors. */
void dm_count_errors_of(dm_chain *chain, const dm_received *received);
/* Adds the loss of the received words to the row `loss`. Their `llrs` must favour the sent bits. */
void dm_add_loss(dm_chain *chain, const dm_received *received, dm_view llrs, dm_view loss);
/* Has a trial's `loss` added to the sums. */
void dm_sum_loss(const dm_link *link, dm_view loss, dm_tally_args *sums);

#endif
