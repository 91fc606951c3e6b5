/* Any codebook: a list of unitary matrices. */
#ifndef DM_CORE_CODE_UNITARY_H
#define DM_CORE_CODE_UNITARY_H

#include "core/code/code.h"
#include "core/io/input.h"
#include "core/io/json.h"

/* From a .npy file of V[word][row][column]. */
dm_status dm_unitary_read(dm_input input, dm_code **code, dm_error *error);
void dm_unitary_describe(const dm_code *code, dm_json into);
void dm_unitary_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                         dm_complex *matrix);

#endif
