/* How far apart a code's words lie. */
#include "core/code/families.h"

#include <math.h>

/* A difference with so small a |det|^2, for each unit of its own size, is singular but for the
 * rounding of its words. */
static bool is_singular(double squared_determinant, double squared_distance, size_t order)
{
    return squared_determinant <= 1e-14 * pow(squared_distance / (double)order, (double)order - 1);
}

typedef struct {
    double squared_determinant, squared_distance;
} gap;

/* Once the least determinant is 0 only the distance is wanted, and most sums can end early. */
static gap gap_between(const dm_codebook *book, const dm_complex *sent, uint32_t rival, gap least)
{
    const size_t order = (size_t)book->slots, size = order * order;
    gap found = {.squared_determinant = least.squared_determinant > 0};
    if (found.squared_determinant == 0 && book->family == DM_FAMILY_UNITARY) {
        const dm_cell *cells = dm_unitary_word(book, rival);
        for (size_t i = 0; i < size && found.squared_distance < least.squared_distance; i++)
            found.squared_distance +=
                dm_power(dm_complex_of(cells[2 * i].f, cells[2 * i + 1].f) - sent[i]);
        return found;
    }
    for (size_t k = 0; k < (size_t)book->subcarriers; k++) {
        dm_complex difference[DM_MAX_MATRIX];
        dm_codeword(book, rival, k, difference);
        dm_add_scaled(difference, -1, sent + k * size, size);
        const double squares = creal(dm_inner(difference, difference, size));
        const double determinant =
            found.squared_determinant > 0 ? dm_squared_determinant(order, difference) : 0;
        const bool is_rounded = book->family == DM_FAMILY_UNITARY || book->family == DM_FAMILY_WEYL;
        found.squared_distance += squares;
        found.squared_determinant *=
            is_rounded && is_singular(determinant, squares, order) ? 0 : determinant;
    }
    return found;
}

/* The sent words that stand for all: one for a group, and one in each coset of the Pauli group. */
static uint32_t step_between_sent(const dm_codebook *book)
{
    if (book->family == DM_FAMILY_WEYL && book->factors == 3)
        return 256;
    return book->entries ? book->size : 1;
}

dm_status dm_code_measure(const dm_code *code, double max_pairs, dm_code_geometry *geometry,
                          dm_error *error)
{
    if (!code || !geometry)
        return DM_NULL_ARGUMENT(error);
    const dm_codebook *book = &code->book;
    const size_t order = (size_t)book->slots, uses = order * (size_t)book->subcarriers;
    /* The closest Alamouti words differ in one half only. */
    const uint32_t words = 1U << dm_list_bits(book);
    gap least = {.squared_determinant = INFINITY, .squared_distance = INFINITY};
    dm_code_geometry ours = {.rate = book->bits / (double)uses, .covered = 1};
    double pairs = 0;
    for (uint32_t a = 0; a + 1 < words; a += step_between_sent(book)) {
        if (max_pairs > 0 && pairs >= max_pairs) {
            ours.covered = 1 - pow(1 - (double)a / words, 2);
            break;
        }
        dm_complex sent[DM_MAX_MATRIX];
        for (size_t k = 0; k < (size_t)book->subcarriers; k++)
            dm_codeword(book, a, k, sent + k * order * order);
        for (uint32_t b = a + 1; b < words; b++) {
            const gap found = gap_between(book, sent, b, least);
            if (found.squared_determinant < least.squared_determinant) {
                least.squared_determinant = found.squared_determinant;
                ours.weakest_pair[0] = a;
                ours.weakest_pair[1] = b;
            }
            least.squared_distance = fmin(least.squared_distance, found.squared_distance);
        }
        pairs += words - a - 1;
    }
    ours.diversity_product = pow(least.squared_determinant, 0.5 / (double)uses) / 2;
    ours.least_distance = sqrt(least.squared_distance);
    return dm_give_struct(geometry, &ours, sizeof ours, DM_SIZE_THROUGH(dm_code_geometry, covered),
                          error);
}
