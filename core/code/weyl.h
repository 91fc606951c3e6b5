#ifndef DM_CORE_CODE_WEYL_H
#define DM_CORE_CODE_WEYL_H

#include "core/code/code.h"

/* The 8x8 words are numbered on past the codebook, through all of the group that they lie in. */
enum { DM_WEYL_8X8_GROUP = 8 * 24 * 24 * 24 };

void dm_weyl_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                      dm_complex *matrix);
/* Of two elements of that group. */
uint32_t dm_weyl_8x8_product(const dm_codebook *book, uint32_t left, uint32_t right);

#endif
