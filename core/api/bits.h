/* Turns bits that take a byte each into packed bits, and back. Bit i of a packed array is bit i
 * modulo 32 of its cell number i / 32. */
#ifndef DM_CORE_API_BITS_H
#define DM_CORE_API_BITS_H

#include "core/base/util.h"

/* Refuses an array in which any byte is neither 0 nor 1. `name` stands for it in the message. */
dm_status dm_check_bits(const char *name, const uint8_t *bits, size_t count, dm_error *error);
void dm_pack_bits(const uint8_t *bits, size_t count, uint32_t *cells);
void dm_unpack_bits(const uint32_t *cells, size_t count, uint8_t *bits);

#endif
