/* The pairs of a sent word and a rival, in classes whose members are about as easily confused.
 *
 * In a group, a class is the element that turns the sent word into its rival, so 65,536 words have
 * that many classes and not their square. In any other code it is a pair, either way round. */
#ifndef DM_CORE_SIM_SAMPLING_RIVALS_H
#define DM_CORE_SIM_SAMPLING_RIVALS_H

#include "core/code/code.h"

typedef struct {
    uint32_t sent, rival;
    uint32_t mask;  /* the bits that are decided together: all, or one half of an Alamouti word */
    int wrong_bits; /* 0 if the rival lies in the group but outside the codebook */
} dm_rivalry;

/* Gives one member of a class of rivals, without its wrong_bits. */
typedef dm_rivalry dm_pair_maker(const dm_codebook *book, uint64_t class_index, uint64_t variant);

typedef struct dm_rivals {
    const dm_codebook *book;
    uint64_t classes, variants; /* the members of each class */
    double per_word;            /* how often a sent word meets each class, on average */
    dm_pair_maker *pair;
} dm_rivals;

dm_rivals dm_rivals_of(const dm_codebook *book);
dm_rivalry dm_rivals_member(const dm_rivals *rivals, uint64_t class_index, uint64_t variant);
/* Whether there are too many classes to look at each. */
bool dm_rivals_are_too_many(const dm_rivals *rivals);

#endif
