/* The state X of a differential chain, which is the product of the words sent so far in a frame.
 *
 * A user's words may take any number of steps to spread X out, so their product is always made in
 * full. The built-in codes forget their start within 240 words, but for a period that divides 24,
 * so a longer product of theirs is shortened. tests/sim/test_mixing.py holds each of them to that.
 */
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
    DM_STATE_DIAGONAL,      /* every product is diagonal */
    DM_STATE_MIXING,        /* products forget their start, and random ones meet every kind */
    DM_STATE_MIXING_WIDELY, /* they forget their start, but are of so many kinds that they are
                               steered */
    DM_STATE_ARBITRARY,     /* nothing is known: they are made in full, and steered */
} dm_state_kind;

dm_state_kind dm_state_kind_of(const dm_codebook *book);

/* Whether the odds of a rival depend on the state and the sent word, and not only on its class. */
bool dm_state_matters(const dm_link *link);
/* Whether the state matters, and may be a product of more of a user's words than 264. */
bool dm_state_is_long(const dm_link *link);
/* About the nanoseconds that drawing a long state takes, on average over the frame. It is 0 for a
 * link whose state is not long, since the plan's budgets allow for a short one. */
double dm_long_state_cost(const dm_link *link);

typedef struct {
    const dm_link *link;
    bool precise; /* words in double precision */
    size_t words, subcarrier;
} dm_product;

/* Makes x the product of so many random words, or the identity if the state does not matter. */
void dm_draw_state(dm_product product, dm_rng *rng, dm_complex *x);

#endif
