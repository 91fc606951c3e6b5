/* The state X of a differential transmitter is the product of the words that it has sent so far in
 * a frame.
 *
 * A user's words may take any number of steps to spread X over its possible values, so their
 * product is always made in full. In a built-in code, the distribution of X stops changing within
 * 240 words, apart from a period that divides 24. A longer product of such a code is therefore
 * shortened. tests/sim/test_mixing.py checks that property for each built-in code. */
#ifndef DM_CORE_SIM_SAMPLING_STATE_H
#define DM_CORE_SIM_SAMPLING_STATE_H

#include "core/sim/sampling/rng.h"

/* A code's words, either as the kernels hold them or in double precision. */
typedef struct {
    const dm_code *code;
    bool precise;
} dm_words;

void dm_load_word(dm_words words, uint32_t word, size_t subcarrier, dm_complex *matrix);
uint32_t dm_random_word(const dm_code *code, dm_rng *rng);
/* Replaces the state x by x V, for the matrix V of this word. */
void dm_advance_state(dm_words words, uint32_t word, size_t subcarrier, dm_complex *x);

/* How the products of a code's words behave, which decides how a trial's state is drawn. */
typedef enum {
    DM_STATE_DIAGONAL, /* every product is diagonal */
    /* Products forget their start, and are of few enough kinds to meet at random. */
    DM_STATE_MIXING,
    /* Products forget their start, but are of so many kinds that they are steered. */
    DM_STATE_MIXING_WIDELY,
    /* Nothing is known of the products, so they are made in full, and steered. */
    DM_STATE_ARBITRARY,
} dm_state_kind;

dm_state_kind dm_state_kind_of(const dm_codebook *book);

/* Whether the probability of a rival depends on the state. */
bool dm_state_matters(const dm_link *link);
/* Whether the probability of a rival depends on the sent word, and not only on the rival's class.
 * It does wherever the state matters, and also where the slots of a matrix differ in their channel
 * or in their phase. */
bool dm_sent_word_matters(const dm_link *link);
/* Whether the link's state matters, and may be a product of more than 264 of a user's words. */
bool dm_state_is_long(const dm_link *link);
/* About the nanoseconds that drawing a long state takes, on average over the frame. It is 0 for a
 * link whose state is not long, since the plan's budgets already allow for a short state. */
double dm_long_state_cost(const dm_link *link);

typedef struct {
    const dm_link *link;
    bool precise; /* use the words in double precision */
    size_t words, subcarrier;
} dm_product;

/* Sets x to the product of product.words random words, or to the identity if the link's state does
 * not matter. */
void dm_draw_state(dm_product product, dm_rng *rng, dm_complex *x);

#endif
