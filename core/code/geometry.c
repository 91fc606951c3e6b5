#include "core/code/geometry.h"
#include "core/code/families.h"
#include "core/code/patience.h"
#include "core/code/unitary.h"

#include <math.h>

/* The matrices of one word, subcarrier after subcarrier. */
typedef struct {
    dm_complex at[DM_MAX_MATRIX];
} word_matrices;

static void load_word(const dm_code *code, uint32_t word, word_matrices *matrices)
{
    const size_t size = (size_t)code->book.slots * (size_t)code->book.slots;
    for (size_t k = 0; k < (size_t)code->book.subcarriers; k++)
        dm_precise_codeword(code, word, k, matrices->at + k * size);
}

static void take_difference(const dm_code *code, const word_matrices *sent, uint32_t rival,
                            size_t subcarrier, dm_complex *difference)
{
    const size_t size = (size_t)code->book.slots * (size_t)code->book.slots;
    dm_precise_codeword(code, rival, subcarrier, difference);
    dm_add_scaled(difference, -1, sent->at + subcarrier * size, size);
}

/* The least singular value that can be told from 0, given the rounding of the words as the user
 * gave them. The tolerance is capped at single precision, so coarser words count as exact. */
static double singular_tolerance(const dm_code *code)
{
    return fmin(fmax(4 * code->given_error, 1e-12), 4e-7);
}

typedef struct {
    double squared_determinant, squared_distance;
} gap;

/* Whether a difference of two words with this gap could have a singular value below the tolerance.
 * The test uses the fact that the other singular values have the greatest product when they are
 * equal. */
static bool may_be_singular(gap found, size_t order, double tolerance)
{
    const double others = pow(found.squared_distance / (double)order, (double)order - 1);
    return found.squared_determinant <= M_E * tolerance * tolerance * others;
}

static gap gap_on_subcarrier(const dm_code *code, const word_matrices *sent, uint32_t rival,
                             size_t subcarrier, bool with_determinant)
{
    const size_t order = (size_t)code->book.slots;
    dm_complex difference[DM_MAX_MATRIX];
    take_difference(code, sent, rival, subcarrier, difference);
    gap found = {.squared_distance = creal(dm_inner(difference, difference, order * order))};
    if (!with_determinant)
        return found;
    found.squared_determinant = dm_squared_determinant(order, difference);
    const double tolerance = singular_tolerance(code);
    if (may_be_singular(found, order, tolerance)) {
        take_difference(code, sent, rival, subcarrier, difference);
        if (dm_least_pivot(order, difference) <= (double)order * tolerance)
            found.squared_determinant = 0;
    }
    return found;
}

/* The gap between two words. Once the least determinant so far is 0, only the distance is still
 * wanted, and most sums can end early. */
static gap gap_between(const dm_code *code, const word_matrices *sent, uint32_t rival, gap least)
{
    const size_t size = (size_t)code->book.slots * (size_t)code->book.slots;
    gap found = {.squared_determinant = least.squared_determinant > 0};
    if (found.squared_determinant == 0 && code->precise_words) {
        const dm_complex *word = dm_precise_word(code, rival);
        for (size_t i = 0; i < size && found.squared_distance < least.squared_distance; i++)
            found.squared_distance += dm_power(word[i] - sent->at[i]);
        return found;
    }
    for (size_t k = 0; k < (size_t)code->book.subcarriers; k++) {
        const gap part = gap_on_subcarrier(code, sent, rival, k, found.squared_determinant > 0);
        found.squared_distance += part.squared_distance;
        found.squared_determinant *= part.squared_determinant;
    }
    return found;
}

/* The number of words that must be compared. The closest Alamouti words differ in one half only, so
 * the words of one half are enough. */
static uint32_t words_to_compare(const dm_codebook *book)
{
    return dm_list_words(book);
}

/* By symmetry, only every so many sent words need be compared with the rest: one word of a code
 * that is a group, and one in each coset of the Pauli group in an 8x8 Weyl code. */
static uint32_t step_between_sent(const dm_codebook *book)
{
    switch (book->family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI: return book->size;
    case DM_FAMILY_WEYL: return book->factors == 3 ? 256 : 1;
    case DM_FAMILY_UNITARY: return 1;
    }
    __builtin_unreachable();
}

typedef struct {
    double pairs, max_pairs; /* the pairs of words that have been compared, and their limit or 0 */
    dm_patience patience;
} measurement;

static bool goes_on(measurement *m, double covered)
{
    if (m->pairs == 0)
        return true;
    if (m->max_pairs > 0 && m->pairs >= m->max_pairs)
        return false;
    return dm_patience_lasts(&m->patience, covered);
}

static dm_code_geometry measure(const dm_code *code, measurement *m)
{
    const dm_codebook *book = &code->book;
    const double uses = (double)book->slots * book->subcarriers;
    const uint32_t words = words_to_compare(book);
    gap least = {.squared_determinant = INFINITY, .squared_distance = INFINITY};
    dm_code_geometry geometry = {.rate = dm_word_information(book) / uses, .covered = 1};
    for (uint32_t a = 0; a + 1 < words; a += step_between_sent(book)) {
        const double covered = 1 - pow(1 - (double)a / words, 2);
        if (!goes_on(m, covered)) {
            geometry.covered = covered;
            break;
        }
        word_matrices sent;
        load_word(code, a, &sent);
        for (uint32_t b = a + 1; b < words; b++) {
            const gap found = gap_between(code, &sent, b, least);
            if (found.squared_determinant < least.squared_determinant) {
                least.squared_determinant = found.squared_determinant;
                geometry.weakest_pair[0] = a;
                geometry.weakest_pair[1] = b;
            }
            least.squared_distance = fmin(least.squared_distance, found.squared_distance);
        }
        m->pairs += words - a - 1;
    }
    geometry.diversity_product = pow(least.squared_determinant, 0.5 / uses) / 2;
    geometry.least_distance = sqrt(least.squared_distance);
    return geometry;
}

dm_status dm_code_measure_within(const dm_code *code, const dm_measure_options *options,
                                 dm_code_geometry *geometry, dm_error *error)
{
    if (!code || !options || !geometry)
        return DM_NULL_ARGUMENT(error);
    dm_measure_options taken;
    DM_TRY(dm_take_struct(&taken, sizeof taken, options, DM_SIZE_THROUGH(dm_measure_options, user),
                          error));
    const dm_patience patience = {
        .max_seconds = taken.max_seconds, .progress = taken.progress, .user = taken.user};
    measurement m = {.max_pairs = taken.max_pairs, .patience = dm_patience_begin(patience)};
    const dm_code_geometry ours = measure(code, &m);
    return dm_give_struct(geometry, &ours, sizeof ours, DM_SIZE_THROUGH(dm_code_geometry, covered),
                          error);
}

dm_status dm_code_measure(const dm_code *code, double max_pairs, dm_code_geometry *geometry,
                          dm_error *error)
{
    const dm_measure_options options = {.size = sizeof options, .max_pairs = max_pairs};
    return dm_code_measure_within(code, &options, geometry, error);
}

double dm_code_pairs_in_a_moment(const dm_code *code)
{
    return 5e7 / (pow(code->book.slots, 3) + 64);
}

static double least_singular_value(const dm_code *code, const word_matrices *sent, uint32_t rival)
{
    const dm_codebook *book = &code->book;
    const size_t order = (size_t)book->slots;
    double least = INFINITY;
    for (size_t k = 0; k < (size_t)book->subcarriers; k++) {
        dm_complex difference[DM_MAX_MATRIX];
        take_difference(code, sent, rival, k, difference);
        least = fmin(least, dm_least_pivot(order, difference));
    }
    return least;
}

double dm_code_least_singular_value(const dm_code *code)
{
    const uint32_t words = words_to_compare(&code->book);
    const double tolerance = singular_tolerance(code);
    double least = INFINITY, pairs_left = dm_code_pairs_in_a_moment(code);
    for (uint32_t a = 0; a + 1 < words; a += step_between_sent(&code->book)) {
        word_matrices sent;
        load_word(code, a, &sent);
        for (uint32_t b = a + 1; b < words; b++) {
            least = fmin(least, least_singular_value(code, &sent, b));
            if (least < tolerance || --pairs_left < 0)
                return 0;
        }
    }
    return least;
}
