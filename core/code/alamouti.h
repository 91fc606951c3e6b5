#ifndef DM_CORE_CODE_ALAMOUTI_H
#define DM_CORE_CODE_ALAMOUTI_H

#include "core/code/code.h"

/* The Alamouti family's case of dm_codeword. */
void dm_alamouti_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                          dm_complex *matrix);

#endif
