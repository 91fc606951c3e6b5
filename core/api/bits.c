/* Eight bits are moved at once, by a multiplication that shifts each to its own place. */
#include "core/api/bits.h"

#include <endian.h>
#include <string.h>

dm_status dm_check_bits(const char *name, const uint8_t *bits, size_t count, dm_error *error)
{
    uint8_t all = 0;
#pragma omp simd reduction(| : all)
    for (size_t i = 0; i < count; i++)
        all |= bits[i];
    for (size_t i = 0; all > 1 && i < count; i++)
        if (bits[i] > 1)
            return DM_REFUSE(error, "%s[%zu] is %d, and a bit is 0 or 1", name, i, bits[i]);
    return DM_OK;
}

void dm_pack_bits(const uint8_t *bits, size_t count, uint32_t *cells)
{
    memset(cells, 0, dm_divide_up(count, 32) * sizeof *cells);
    size_t i = 0;
    for (uint64_t eight; i + 8 <= count; i += 8) {
        memcpy(&eight, bits + i, sizeof eight);
        cells[i / 32] |= (uint32_t)(le64toh(eight) * UINT64_C(0x0102040810204080) >> 56) << i % 32;
    }
    for (; i < count; i++)
        cells[i / 32] |= (uint32_t)bits[i] << i % 32;
}

void dm_unpack_bits(const uint32_t *cells, size_t count, uint8_t *bits)
{
    const uint64_t ones = UINT64_C(0x0101010101010101), diagonal = UINT64_C(0x8040201008040201);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const uint64_t own_bits = (cells[i / 32] >> i % 32 & 0xFF) * ones & diagonal;
        const uint64_t eight = htole64((own_bits + 0x7F * ones) >> 7 & ones);
        memcpy(bits + i, &eight, sizeof eight);
    }
    for (; i < count; i++)
        bits[i] = cells[i / 32] >> i % 32 & 1;
}
