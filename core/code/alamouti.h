#ifndef DM_CORE_CODE_ALAMOUTI_H
#define DM_CORE_CODE_ALAMOUTI_H

#include "core/code/code.h"

/* Makes the Alamouti code on a cyclic code of any size. If that code has no bits, the numbers of
 * the Alamouti words have gaps, so such a code is only for links. */
dm_status dm_alamouti_on(const dm_code *inner, dm_code **code, dm_error *error);
/* The Alamouti family's case of dm_codeword. */
void dm_alamouti_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                          dm_complex *matrix);

#endif
