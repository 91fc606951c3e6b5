/* Alamouti codes, whose matrix carries two words of a cyclic code. An Alamouti code has the same
 * table as that cyclic code. */
#include "core/code/alamouti.h"
#include "core/code/cyclic.h"

#include <math.h>
#include <string.h>

dm_status dm_alamouti_on(const dm_code *inner, dm_code **code, dm_error *error)
{
    dm_codebook book = inner->book;
    book.family = DM_FAMILY_ALAMOUTI;
    book.slots = 2;
    book.bits *= 2;
    book.subcarriers = book.entries;
    book.matrix_rows = 8;
    DM_TRY(dm_code_allocate(&book, code, error));
    memcpy((*code)->table, inner->table, book.table_cells * sizeof(dm_cell));
    return DM_OK;
}

dm_status dm_code_alamouti(const dm_code *inner, dm_code **code, dm_error *error)
{
    if (code)
        *code = NULL;
    if (!code || !inner)
        return DM_NULL_ARGUMENT(error);
    if (inner->book.family != DM_FAMILY_CYCLIC)
        return DM_REFUSE(error, "an Alamouti code is built on a PSK or a cyclic code");
    if (!dm_has_bits(&inner->book))
        return DM_REFUSE(error,
                         "an Alamouti code's word is the bits of two words, and a code of %u words "
                         "has no bits",
                         inner->book.size);
    return dm_alamouti_on(inner, code, error);
}

void dm_alamouti_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                          dm_complex *matrix)
{
    const uint32_t high = word >> book->bits / 2, low = word & dm_low_half_mask(book);
    const dm_complex s1 = M_SQRT1_2 * dm_cyclic_symbol(book, high, subcarrier);
    const dm_complex s2 = M_SQRT1_2 * dm_cyclic_symbol(book, low, subcarrier);
    matrix[0] = s1;
    matrix[1] = -conj(s2);
    matrix[2] = s2;
    matrix[3] = conj(s1);
}
