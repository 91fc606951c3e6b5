#include "core/sim/sampling/rivals.h"
#include "core/code/cyclic.h"
#include "core/code/weyl.h"

#include <math.h>

/* Makes a pair of a cyclic code, whose class is the step from the sent word's index to the rival's.
 * An Alamouti code has such classes for each half of its word. */
static dm_rivalry step_round_the_circle(const dm_codebook *book, uint64_t class_index,
                                        uint64_t variant)
{
    const uint32_t steps = book->size - 1, sent = dm_word_at(book, variant);
    const uint32_t field = (1U << dm_list_bits(book)) - 1;
    const int shift = class_index < steps ? 0 : dm_list_bits(book);
    const uint32_t half =
        dm_cyclic_advance(book, sent >> shift & field, 1 + (uint32_t)(class_index % steps));
    return (dm_rivalry){
        .sent = sent, .rival = (sent & ~(field << shift)) | half << shift, .mask = field << shift};
}

static dm_rivalry times_an_element(const dm_codebook *book, uint64_t class_index, uint64_t variant)
{
    return (dm_rivalry){.sent = (uint32_t)variant,
                        .rival =
                            dm_weyl_8x8_product(book, 1 + (uint32_t)class_index, (uint32_t)variant),
                        .mask = UINT32_MAX};
}

/* Makes a pair of a code without a structure. The classes are (0, 1), (0, 2), (1, 2), (0, 3),
 * ... */
static dm_rivalry any_two(const dm_codebook *book, uint64_t class_index, uint64_t variant)
{
    const uint64_t high = (uint64_t)((1 + sqrt(1 + 8 * (double)class_index)) / 2);
    const uint64_t low = class_index - high * (high - 1) / 2;
    return (dm_rivalry){.sent = (uint32_t)(variant ? high : low),
                        .rival = (uint32_t)(variant ? low : high),
                        .mask = UINT32_MAX};
}

/* The rivals in a group, where each of `classes` elements turns any sent word into a rival. */
static dm_rivals by_element(const dm_codebook *book, uint64_t classes, dm_pair_maker *pair)
{
    return (dm_rivals){.book = book,
                       .classes = classes,
                       .variants = dm_word_count(book),
                       .per_word = 1,
                       .pair = pair};
}

/* The rivals in a code without a structure, where every two words are a class. */
static dm_rivals by_pair(const dm_codebook *book)
{
    const uint64_t words = dm_word_count(book);
    return (dm_rivals){.book = book,
                       .classes = words * (words - 1) / 2,
                       .variants = 2,
                       .per_word = 2 / (double)words,
                       .pair = any_two};
}

static dm_rivals classes_of(const dm_codebook *book)
{
    switch (book->family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI:
        return by_element(book, dm_metric_lists(book) * (book->size - 1), step_round_the_circle);
    case DM_FAMILY_WEYL:
        if (book->factors < 3)
            return by_pair(book);
        /* The 256 words of rate 1 are a group of their own. */
        return by_element(book, (book->bits == 8 ? 256 : DM_WEYL_8X8_GROUP) - 1, times_an_element);
    case DM_FAMILY_UNITARY: return by_pair(book);
    }
    __builtin_unreachable();
}

dm_rivals dm_rivals_of(const dm_link *link)
{
    dm_rivals rivals = classes_of(&link->code->book);
    rivals.counts_words = link->counts_words;
    rivals.most_errors = link->counts_words ? 1 : link->code->book.bits;
    return rivals;
}

dm_rivalry dm_rivals_member(const dm_rivals *rivals, uint64_t class_index, uint64_t variant)
{
    dm_rivalry pair = rivals->pair(rivals->book, class_index, variant);
    const bool is_a_word = (uint64_t)pair.rival >> rivals->book->bits == 0;
    if (is_a_word)
        pair.errors = rivals->counts_words ? 1 : __builtin_popcount(pair.sent ^ pair.rival);
    /* An Alamouti word with both halves wrong is one error, which goes to the rival of its low
     * half. */
    const bool is_of_high_half = !(pair.mask & 1);
    if (rivals->counts_words && is_of_high_half)
        pair.mask = UINT32_MAX;
    return pair;
}

/* Each class takes a determinant, and more classes than this would take minutes. */
bool dm_rivals_are_too_many(const dm_rivals *rivals)
{
    return (double)rivals->classes * pow(rivals->book->slots, 3) > 0x1p35;
}
