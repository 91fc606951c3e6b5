/* The primitives of simd.h, in AVX-512 F, DQ, BW and VL. */
#include <immintrin.h>

typedef __mmask16 vmask;

INLINE vf mul_add(vf a, vf b, vf c)
{
    return _mm512_fmadd_ps(a, b, c);
}
INLINE vf mul_sub(vf a, vf b, vf c)
{
    return _mm512_fnmadd_ps(a, b, c);
}
INLINE vf vmin(vf a, vf b)
{
    return _mm512_min_ps(a, b);
}
INLINE vf vmax(vf a, vf b)
{
    return _mm512_max_ps(a, b);
}
INLINE vf vsqrt(vf x)
{
    return _mm512_sqrt_ps(x);
}
INLINE vu vmin_u(vu a, vu b)
{
    return (vu)_mm512_min_epu32((__m512i)a, (__m512i)b);
}
INLINE vu vmax_u(vu a, vu b)
{
    return (vu)_mm512_max_epu32((__m512i)a, (__m512i)b);
}
INLINE vs vmax_s(vs a, vs b)
{
    return (vs)_mm512_max_epi16((__m512i)a, (__m512i)b);
}
INLINE vus byte_products(vu a, vu b)
{
    return (vus)_mm512_maddubs_epi16((__m512i)a, (__m512i)b);
}
INLINE vs high_product(vs a, vs b)
{
    return (vs)_mm512_mulhi_epi16((__m512i)a, (__m512i)b);
}
INLINE vmask greater(vf a, vf b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
}
INLINE bool any(vmask mask)
{
    return mask != 0;
}
INLINE vf pick(vmask mask, vf yes, vf no)
{
    return _mm512_mask_blend_ps(mask, no, yes);
}
INLINE unsigned short_bitmask(vs x)
{
    return _mm512_movepi16_mask((__m512i)x);
}
INLINE unsigned bitmask(vu x)
{
    return _mm512_movepi32_mask((__m512i)x);
}
INLINE vf to_float(vu x)
{
    return _mm512_cvtepu32_ps((__m512i)x);
}

INLINE vu gather(const void *table, vu index)
{
    return (vu)_mm512_i32gather_epi32((__m512i)index, table, 4);
}

INLINE vf lookup16(const dm_cell *table, vu index)
{
    return _mm512_permutexvar_ps((__m512i)index, _mm512_loadu_ps(table));
}

INLINE vf lookup8(const dm_cell *table, vu index)
{
    return lookup16(table, index);
}
INLINE vq wide_mul(vq a, vq b)
{
    return (vq)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}
INLINE vq wide_high(vq x)
{
    return (vq)_mm512_shuffle_epi32((__m512i)x, _MM_PERM_DDBB);
}

INLINE vu low_halves(vq a, vq b)
{
    return (vu)_mm512_shuffle_ps((vf)a, (vf)b, 0x88);
}
INLINE vu high_halves(vq a, vq b)
{
    return (vu)_mm512_shuffle_ps((vf)a, (vf)b, 0xDD);
}
INLINE vu crossed(vu x)
{
    return (vu)_mm512_permute_ps((vf)x, 0xD8);
}

/* Loads four cells from each of four rows. Inserting them from memory keeps the shuffle port
 * free. */
INLINE vf load_quads(const dm_cell *from, size_t pitch)
{
    __m512 x = _mm512_castps128_ps512(_mm_loadu_ps(&from->f));
    x = _mm512_mask_broadcast_f32x4(x, 0x00F0, _mm_loadu_ps(&from[pitch].f));
    x = _mm512_mask_broadcast_f32x4(x, 0x0F00, _mm_loadu_ps(&from[2 * pitch].f));
    return _mm512_mask_broadcast_f32x4(x, 0xF000, _mm_loadu_ps(&from[3 * pitch].f));
}

INLINE void store_quads(dm_cell *to, size_t pitch, vf x)
{
    _mm_storeu_ps(&to->f, _mm512_castps512_ps128(x));
    _mm_storeu_ps(&to[pitch].f, _mm512_extractf32x4_ps(x, 1));
    _mm_storeu_ps(&to[2 * pitch].f, _mm512_extractf32x4_ps(x, 2));
    _mm_storeu_ps(&to[3 * pitch].f, _mm512_extractf32x4_ps(x, 3));
}

/* Loads eight cells from each of two rows. */
INLINE vf load_halves(const void *low, const void *high)
{
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_loadu_ps(low)), _mm256_loadu_ps(high),
                              1);
}

/* Gives what load_quads gives at `from`, and what it gives at `from` + 4. */
INLINE void load_two_quads(const dm_cell *from, size_t pitch, vf *left, vf *right)
{
    const vf upper = load_halves(from, from + pitch);
    const vf lower = load_halves(from + 2 * pitch, from + 3 * pitch);
    *left = _mm512_shuffle_f32x4(upper, lower, 0x88);
    *right = _mm512_shuffle_f32x4(upper, lower, 0xDD);
}

INLINE void transpose_quads(const vf r[4], vf columns[4])
{
    const __m512 low01 = _mm512_unpacklo_ps(r[0], r[1]), high01 = _mm512_unpackhi_ps(r[0], r[1]);
    const __m512 low23 = _mm512_unpacklo_ps(r[2], r[3]), high23 = _mm512_unpackhi_ps(r[2], r[3]);
    columns[0] = _mm512_shuffle_ps(low01, low23, 0x44);
    columns[1] = _mm512_shuffle_ps(low01, low23, 0xEE);
    columns[2] = _mm512_shuffle_ps(high01, high23, 0x44);
    columns[3] = _mm512_shuffle_ps(high01, high23, 0xEE);
}

/* Picks each lane of the result by `lanes`, in which 0 to 15 name the lanes of `a`, and 16 to 31
 * those of `b`. */
INLINE vf choose_lanes(vf a, vf b, vu lanes)
{
    return _mm512_permutex2var_ps(a, (__m512i)lanes, b);
}

INLINE vu first_of_pairs(void)
{
    return (vu){0, 2, 8, 10, 4, 6, 12, 14, 16, 18, 24, 26, 20, 22, 28, 30};
}

INLINE void load_pairs(const float *low, const float *high, vf *first, vf *second)
{
    const vf a = _mm512_loadu_ps(low), b = _mm512_loadu_ps(high);
    *first = choose_lanes(a, b, first_of_pairs());
    *second = choose_lanes(a, b, first_of_pairs() + 1);
}

INLINE void store_zipped(float *to, vf first, vf second)
{
    _mm512_storeu_ps(to, _mm512_unpacklo_ps(first, second));
    _mm512_storeu_ps(to + WIDTH, _mm512_unpackhi_ps(first, second));
}
