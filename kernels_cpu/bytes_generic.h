/* The primitives of bytes.h for sixteen lanes, in the compiler's own vector types. An intrinsic is
 * used only where compilers miss the single instruction. */

INLINE vb pick_bytes(vb mask, vb yes, vb no)
{
    return no ^ (mask & (yes ^ no));
}

#if defined(__SSE2__)
INLINE vb add_saturated(vb a, vb b)
{
    return (vb)_mm_adds_epi8((__m128i)a, (__m128i)b);
}
INLINE vb sub_saturated(vb a, vb b)
{
    return (vb)_mm_subs_epi8((__m128i)a, (__m128i)b);
}
INLINE vb min_bytes(vb a, vb b)
{
    return (vb)_mm_min_epu8((__m128i)a, (__m128i)b);
}
INLINE vb max_bytes(vb a, vb b)
{
    return (vb)_mm_max_epu8((__m128i)a, (__m128i)b);
}
INLINE uint64_t sign_bits(vb x)
{
    return (unsigned)_mm_movemask_epi8((__m128i)x);
}
#else
/* A result that has overflowed is replaced by the end of the range on the side of `a`. */
INLINE vb saturated(vb a, vb wrapped, vb overflow_in_sign)
{
    return pick_bytes(overflow_in_sign < 0, (a < 0) ^ INT8_MAX, wrapped);
}
INLINE vb add_saturated(vb a, vb b)
{
    const vb sum = (vb)((vub)a + (vub)b);
    return saturated(a, sum, (a ^ sum) & (b ^ sum));
}
INLINE vb sub_saturated(vb a, vb b)
{
    const vb difference = (vb)((vub)a - (vub)b);
    return saturated(a, difference, (a ^ difference) & (a ^ b));
}
INLINE vb min_bytes(vb a, vb b)
{
    return pick_bytes((vub)a < (vub)b, a, b);
}
INLINE vb max_bytes(vb a, vb b)
{
    return pick_bytes((vub)a < (vub)b, b, a);
}
INLINE uint64_t sign_bits(vb x)
{
    uint64_t bits = 0;
    for (unsigned i = 0; i < sizeof x; i++)
        bits |= (uint64_t)(x[i] < 0) << i;
    return bits;
}
#endif

INLINE vb magnitudes(vb x)
{
    return min_bytes(x, (vb)(-(vub)x));
}
INLINE vb sub_floored(vb a, vb b)
{
    return (vb)((vub)a - (vub)min_bytes(a, b));
}
INLINE vb signed_as(vb x, vb signs)
{
    const vb negative = signs < 0;
    return (x ^ negative) - negative;
}
INLINE vb where_equal(vb a, vb b, vb yes, vb no)
{
    return pick_bytes(a == b, yes, no);
}

typedef struct {
    vb stairs[DM_STAIRS];
} staircase;

INLINE staircase staircase_of(const dm_byte_scale *scale)
{
    staircase s;
    UNROLLED (size_t i = 0; i < DM_STAIRS; i++)
        s.stairs[i] = splat_b((int8_t)scale->stairs[i]);
    return s;
}

INLINE vb corrections(staircase s, vb x)
{
    const vb near = min_bytes(x, splat_b(INT8_MAX));
    vb sum = splat_b(0);
    UNROLLED (size_t i = 0; i < DM_STAIRS; i++)
        sum -= near < s.stairs[i];
    return sum;
}

INLINE void store_narrowed(int8_t *to, vi x)
{
    for (size_t lane = 0; lane < WIDTH; lane++)
        to[lane] = (int8_t)x[lane];
}
