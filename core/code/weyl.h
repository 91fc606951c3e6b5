/* The Weyl group codes. */
#ifndef DM_CORE_CODE_WEYL_H
#define DM_CORE_CODE_WEYL_H

#include "core/code/code.h"

/* The size of the group that the 8x8 Weyl codewords lie in. The group's elements are numbered so
 * that the codewords come first. */
enum { DM_WEYL_8X8_GROUP = 8 * 24 * 24 * 24 };

void dm_weyl_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                      dm_complex *matrix);
/* Returns the number of the product of two elements of the 8x8 group, given their numbers. */
uint32_t dm_weyl_8x8_product(const dm_codebook *book, uint32_t left, uint32_t right);

#endif
