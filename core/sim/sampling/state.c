#include "core/sim/sampling/state.h"

#include "core/code/unitary.h"

#include <math.h>
#include <string.h>

enum { MIXING_WORDS = 240, PERIOD = 24, LONGEST_SHORT_PRODUCT = MIXING_WORDS + PERIOD };

void dm_load_word(dm_words words, uint32_t word, size_t subcarrier, dm_complex *matrix)
{
    if (words.precise)
        dm_precise_codeword(words.code, word, subcarrier, matrix);
    else
        dm_codeword(&words.code->book, word, subcarrier, matrix);
}

uint32_t dm_random_word(const dm_code *code, dm_rng *rng)
{
    return dm_word_at(&code->book, dm_rng_below(rng, dm_word_count(&code->book)));
}

void dm_advance_state(dm_words words, uint32_t word, size_t subcarrier, dm_complex *x)
{
    const size_t order = (size_t)words.code->book.slots;
    dm_complex loaded[DM_MAX_MATRIX], product[DM_MAX_MATRIX];
    const dm_complex *v = loaded;
    /* A stored word is used where it lies, since a long frame multiplies thousands of words. */
    if (words.precise && words.code->precise_words)
        v = dm_precise_word(words.code, word);
    else
        dm_load_word(words, word, subcarrier, loaded);
    dm_matrix_multiply(order, x, v, product);
    memcpy(x, product, order * order * sizeof *x);
}

dm_state_kind dm_state_kind_of(const dm_codebook *book)
{
    switch (book->family) {
    case DM_FAMILY_CYCLIC: return DM_STATE_DIAGONAL;
    case DM_FAMILY_ALAMOUTI: return DM_STATE_MIXING;
    case DM_FAMILY_WEYL:
        return book->factors > 1 && !dm_has_pauli_factors(book) ? DM_STATE_MIXING_WIDELY
                                                                : DM_STATE_MIXING;
    case DM_FAMILY_UNITARY: return DM_STATE_ARBITRARY;
    }
    __builtin_unreachable();
}

/* A diagonal state only turns each sample's phase. Any other state makes no difference on a flat
 * channel of independent Rayleigh gains. */
bool dm_state_matters(const dm_link *link)
{
    const dm_channel *channel = &link->channel;
    return dm_state_kind_of(&link->code->book) != DM_STATE_DIAGONAL &&
           (link->ofdm || channel->shaping || channel->tx_correlation.matrix);
}

bool dm_sent_word_matters(const dm_link *link)
{
    const bool slots_differ =
        dm_channel_moves_within_matrix(&link->channel) || link->oscillators.offset != 0;
    const bool is_diagonal = dm_state_kind_of(&link->code->book) == DM_STATE_DIAGONAL;
    return dm_state_matters(link) || (slots_differ && !is_diagonal);
}

/* The words in the state of a flat frame's last decision. */
static size_t longest_product(const dm_link *link)
{
    const bool has_product = dm_state_matters(link) && !link->ofdm && link->references;
    return has_product ? link->steps - link->references - 1 : 0;
}

bool dm_state_is_long(const dm_link *link)
{
    return dm_state_kind_of(&link->code->book) == DM_STATE_ARBITRARY &&
           longest_product(link) > LONGEST_SHORT_PRODUCT;
}

double dm_long_state_cost(const dm_link *link)
{
    const double word_cost = 10 + pow(link->code->book.slots, 3);
    const double mean_words = (double)longest_product(link) / 2;
    return dm_state_is_long(link) ? word_cost * mean_words : 0;
}

/* Multiplies x by `words` random words, of which each draw of 64 bits gives several if the code has
 * bits. The words are taken in double precision, since the rounding of thousands of them in single
 * precision would add up. */
static void multiply_out(const dm_code *code, size_t words, dm_rng *rng, dm_complex *x)
{
    const int bits = code->book.bits;
    const size_t words_in_a_draw = dm_has_bits(&code->book) ? (size_t)(64 / bits) : 1;
    const dm_words precise = {.code = code, .precise = true};
    for (size_t first = 0; first < words; first += words_in_a_draw) {
        uint64_t drawn = dm_rng_bits(rng);
        for (size_t i = first; i < dm_min(first + words_in_a_draw, words); i++) {
            dm_advance_state(precise, (uint32_t)(drawn % code->book.size), 0, x);
            drawn >>= bits;
        }
    }
}

void dm_draw_state(dm_product product, dm_rng *rng, dm_complex *x)
{
    const dm_words words = {.code = product.link->code, .precise = product.precise};
    dm_matrix_identity((size_t)words.code->book.slots, x);
    if (!dm_state_matters(product.link))
        return;
    if (dm_state_is_long(product.link)) {
        multiply_out(words.code, product.words, rng, x);
        return;
    }
    if (product.words > LONGEST_SHORT_PRODUCT)
        product.words = MIXING_WORDS + product.words % PERIOD;
    for (size_t i = 0; i < product.words; i++)
        dm_advance_state(words, dm_random_word(words.code, rng), product.subcarrier, x);
}
