/* Small functions on whole numbers. */
#ifndef DM_CORE_BASE_ARITHMETIC_H
#define DM_CORE_BASE_ARITHMETIC_H

#include <stdint.h>

#define DM_COUNT(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t dm_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t dm_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t dm_divide_up(uint64_t a, uint64_t b)
{
    return a / b + (a % b != 0);
}

/* The greatest common divisor, by Euclid's algorithm. */
static inline uint32_t dm_common_divisor(uint32_t a, uint32_t b)
{
    while (b) {
        const uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* The base-2 logarithm of x, rounded down. x must be at least 1. */
static inline int dm_log2(uint64_t x)
{
    return 63 - __builtin_clzll(x);
}

/* The fewest bits that hold every number below `count`, which must be at least 2. */
static inline int dm_bits_for(uint64_t count)
{
    return dm_log2(count - 1) + 1;
}

#endif
