/* The calls that choose by a code's family, for code outside the families' own files and
 * kernels. */
#ifndef DM_CORE_CODE_FAMILIES_H
#define DM_CORE_CODE_FAMILIES_H

#include "core/code/code.h"
#include "core/io/json.h"

typedef void dm_detect_kernel(dm_queue *queue, const dm_detect_args *args);

/* The back end's kernel that detects words of this codebook. */
dm_detect_kernel *dm_detect_kernel_of(const dm_backend *backend, const dm_codebook *book);
/* Writes the matrix, slots by slots, that a word puts on one of its subcarriers. */
void dm_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier, dm_complex *matrix);
/* Writes a word's matrix as dm_codeword does, except that a user's own word comes in double
 * precision, and not in the kernels' single precision. */
void dm_precise_codeword(const dm_code *code, uint32_t word, size_t subcarrier, dm_complex *matrix);
/* Adds to a link's description whatever tells its code from other codes of the same shape. */
void dm_code_describe(const dm_code *code, dm_json into);

#endif
