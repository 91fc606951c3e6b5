/* The primitives of bytes.h, in AVX-512. */

INLINE vb add_saturated(vb a, vb b)
{
    return (vb)_mm512_adds_epi8((__m512i)a, (__m512i)b);
}
INLINE vb sub_saturated(vb a, vb b)
{
    return (vb)_mm512_subs_epi8((__m512i)a, (__m512i)b);
}
INLINE vb sub_floored(vb a, vb b)
{
    return (vb)_mm512_subs_epu8((__m512i)a, (__m512i)b);
}
INLINE vb min_bytes(vb a, vb b)
{
    return (vb)_mm512_min_epu8((__m512i)a, (__m512i)b);
}
INLINE vb max_bytes(vb a, vb b)
{
    return (vb)_mm512_max_epu8((__m512i)a, (__m512i)b);
}
INLINE vb magnitudes(vb x)
{
    return (vb)_mm512_abs_epi8((__m512i)x);
}
INLINE vb signed_as(vb x, vb signs)
{
    const __mmask64 negative = _mm512_cmplt_epi8_mask((__m512i)signs, _mm512_setzero_si512());
    return (vb)_mm512_mask_sub_epi8((__m512i)x, negative, _mm512_setzero_si512(), (__m512i)x);
}
INLINE vb where_equal(vb a, vb b, vb yes, vb no)
{
    const __mmask64 equal = _mm512_cmpeq_epi8_mask((__m512i)a, (__m512i)b);
    return (vb)_mm512_mask_blend_epi8(equal, (__m512i)no, (__m512i)yes);
}
INLINE uint64_t sign_bits(vb x)
{
    return _mm512_movepi8_mask((__m512i)x);
}

INLINE vb corrections(staircase table, vb x)
{
    return (vb)_mm512_shuffle_epi8((__m512i)table, (__m512i)((vub)x + TABLE_BIAS));
}

INLINE void store_narrowed(int8_t *to, vi x)
{
    _mm_storeu_si128((__m128i *)to, _mm512_cvtepi32_epi8((__m512i)x));
}
