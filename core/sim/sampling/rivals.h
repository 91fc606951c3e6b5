/* A rival is a word that the detector may take for the sent word. The pairs of a sent word and a
 * rival fall into classes, whose members are about equally likely to be confused.
 *
 * If the code lies in a group, a class is the group element that turns the sent word into its
 * rival, so 65,536 words have about that many classes and not its square. In any other code, a
 * class is one pair of words, taken either way round. */
#ifndef DM_CORE_SIM_SAMPLING_RIVALS_H
#define DM_CORE_SIM_SAMPLING_RIVALS_H

#include "core/link/frame/link.h"

typedef struct {
    uint32_t sent, rival;
    uint32_t mask; /* the bits that are decided together: all, or half of an Alamouti word */
    /* The errors that taking the rival makes: the bits in which the two differ, or 1 if words are
     * counted. It is 0 if the rival is outside the codebook. */
    int errors;
} dm_rivalry;

/* Gives one member of a class of rivals, without its `errors`. */
typedef dm_rivalry dm_pair_maker(const dm_codebook *book, uint64_t class_index, uint64_t variant);

typedef struct dm_rivals {
    const dm_codebook *book;
    uint64_t classes, variants; /* the number of classes, and of the members of each */
    double per_word;            /* how often a sent word meets each class, on average */
    dm_pair_maker *pair;
    bool counts_words;
    int most_errors; /* the errors that one word can have */
} dm_rivals;

dm_rivals dm_rivals_of(const dm_link *link);
dm_rivalry dm_rivals_member(const dm_rivals *rivals, uint64_t class_index, uint64_t variant);
/* Whether a code has too many classes for a plan to look at each of them. */
bool dm_rivals_are_too_many(const dm_rivals *rivals);

#endif
