#ifndef DM_REF_PHILOX_H
#define DM_REF_PHILOX_H

#include <stdint.h>

/* One call of Philox4x32-10. Random choices that are made on the host use it too. */
void dm_ref_philox(const uint32_t counter[4], const uint32_t key[2], uint32_t out[4]);

#endif
