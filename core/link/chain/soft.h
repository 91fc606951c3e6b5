/* Makes the LLRs of a chain's received words, for any detector. */
#ifndef DM_CORE_LINK_CHAIN_SOFT_H
#define DM_CORE_LINK_CHAIN_SOFT_H

#include "core/link/chain/chain.h"

/* A detector's way to find its kappas; see dm_detector. */
typedef bool dm_kappa_finder(const dm_link *link, double noise_variance, double *kappas);

/* The rows of chain->soft.metrics. */
size_t dm_soft_rows(const dm_chain *chain);
/* Allocates the table of kappas on the chain's device. */
void dm_soft_open(dm_chain *chain);
/* Makes that table the one for the noise of the chain's tile. A failure shows in dm_device_finish.
 */
void dm_soft_update(dm_chain *chain, dm_kappa_finder *find_kappas);

typedef struct {
    size_t first_word; /* the number in its frame of the first pair's word */
    bool favours_sent; /* each LLR is negated where the pair's expected word has a 1 */
    dm_view llrs;
} dm_soft_request;

/* Writes the LLRs of the pairs of matrices that a hard detector would be given. */
void dm_soft_decide(dm_chain *chain, const dm_detect_args *pairs, dm_soft_request request);

#endif
