/* The primitives of bytes.h, in AVX2. */

INLINE vb add_saturated(vb a, vb b)
{
    return (vb)_mm256_adds_epi8((__m256i)a, (__m256i)b);
}
INLINE vb sub_saturated(vb a, vb b)
{
    return (vb)_mm256_subs_epi8((__m256i)a, (__m256i)b);
}
INLINE vb sub_floored(vb a, vb b)
{
    return (vb)_mm256_subs_epu8((__m256i)a, (__m256i)b);
}
INLINE vb min_bytes(vb a, vb b)
{
    return (vb)_mm256_min_epu8((__m256i)a, (__m256i)b);
}
INLINE vb max_bytes(vb a, vb b)
{
    return (vb)_mm256_max_epu8((__m256i)a, (__m256i)b);
}
INLINE vb magnitudes(vb x)
{
    return (vb)_mm256_abs_epi8((__m256i)x);
}
INLINE vb signed_as(vb x, vb signs)
{
    return (vb)_mm256_sign_epi8((__m256i)x, (__m256i)(signs | 1)); /* a sign of 0 would give 0 */
}
INLINE vb where_equal(vb a, vb b, vb yes, vb no)
{
    return (vb)_mm256_blendv_epi8((__m256i)no, (__m256i)yes, (__m256i)(a == b));
}
INLINE uint64_t sign_bits(vb x)
{
    return (uint32_t)_mm256_movemask_epi8((__m256i)x);
}

INLINE vb corrections(staircase table, vb x)
{
    return (vb)_mm256_shuffle_epi8((__m256i)table, (__m256i)((vub)x + TABLE_BIAS));
}

INLINE void store_narrowed(int8_t *to, vi x)
{
    const __m128i shorts = _mm_packs_epi32(_mm256_castsi256_si128((__m256i)x),
                                           _mm256_extracti128_si256((__m256i)x, 1));
    _mm_storel_epi64((__m128i *)to, _mm_packs_epi16(shorts, shorts));
}
