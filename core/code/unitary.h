/* Codes of a user's own unitary matrices. */
#ifndef DM_CORE_CODE_UNITARY_H
#define DM_CORE_CODE_UNITARY_H

#include "core/code/code.h"
#include "core/io/input.h"
#include "core/io/json.h"

/* Makes a code from a .npy file that holds V[word][row][column]. */
dm_status dm_unitary_read(dm_input input, dm_code **code, dm_error *error);
void dm_unitary_describe(const dm_code *code, dm_json into);
void dm_unitary_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                         dm_complex *matrix);

/* A unitary code's word in double precision, row-major. */
static inline dm_complex *dm_precise_word(const dm_code *code, size_t word)
{
    return code->precise_words + word * (size_t)code->book.slots * (size_t)code->book.slots;
}

/* The text of a result file's "codebook_fingerprint". */
typedef struct {
    char text[17];
} dm_fingerprint;

/* Returns the fingerprint of the words that dm_code_matrices gives. It differs from the code's own
 * fingerprint if the given words had to be moved to the nearest unitary matrices. */
dm_fingerprint dm_unitary_polished_fingerprint(const dm_code *code);

#endif
