/* The arguments of the kernels that make and use log-likelihood ratios (LLRs). An LLR is a natural
 * logarithm, and is positive if its bit is more likely 0. Bit 0 of a word is the most significant.
 * Every array here is real. */
#ifndef DM_BACKEND_SOFT_H
#define DM_BACKEND_SOFT_H

#include "backend/tile.h"

/* llrs[i][list][b] = ln of the sum of exp(kappa metrics[i][list][j]) over the numbers j whose bit b
 * is 0, less ln of that sum over those whose bit b is 1. Each list decides `bits` bits of word i,
 * and the first list has the highest. An LLR is always finite. */
typedef struct DM_NAMED {
    size_t blocks, count, lists;
    int bits;
    float kappa;
    const float *kappas; /* [count]: each word's own kappa, in place of `kappa`; may be NULL */
    dm_view metrics, llrs;
    /* Unless the rows of `sent` are NULL, an LLR is negated where the word sent[i] has a 1. It is
     * then positive if it favours the bit that was sent. */
    dm_view sent;
} dm_llrs_args;

static inline float dm_kappa_of_word(const dm_llrs_args *a, size_t word)
{
    return a->kappas ? a->kappas[word] : a->kappa;
}

/* The extrinsic LLRs of one word in each frame, from metrics[list][j] and the frame's own kappa[0].
 * In the sums that give bit b, the term of each number j is also weighed by the probability that
 * the LLRs priors[list][bit] give to the other bits of j. A prior may be infinite. */
typedef struct DM_NAMED {
    size_t blocks, lists;
    int bits;
    dm_view metrics, kappa, priors, llrs;
} dm_extrinsic_args;

/* The extrinsic kernel takes no logarithm of a likelihood, or of a prior, as lower than this. */
#define DM_LEAST_LOG_LIKELIHOOD (-1e30F)

/* Adds to loss[0] the sum of log2(1 + exp(-llrs[i][b])) over the `bits` bits of all words i whose
 * active[i] is set, or of every word if `active` is NULL. The LLRs must favour the sent bits where
 * they are positive. With `restart`, loss[0] starts from 0. The information of a frame is its
 * number of bits less its loss. */
typedef struct DM_NAMED {
    size_t blocks, count;
    int bits;
    bool restart;
    const uint8_t *active;
    dm_view llrs, loss;
} dm_information_args;

#endif
