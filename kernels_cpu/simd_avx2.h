/* The primitives of simd.h, in AVX2 and FMA. */
#include <immintrin.h>

typedef __m256 vmask;

INLINE vf mul_add(vf a, vf b, vf c)
{
    return _mm256_fmadd_ps(a, b, c);
}
INLINE vf mul_sub(vf a, vf b, vf c)
{
    return _mm256_fnmadd_ps(a, b, c);
}
INLINE vf vmin(vf a, vf b)
{
    return _mm256_min_ps(a, b);
}
INLINE vf vmax(vf a, vf b)
{
    return _mm256_max_ps(a, b);
}
INLINE vf vsqrt(vf x)
{
    return _mm256_sqrt_ps(x);
}
INLINE vu vmin_u(vu a, vu b)
{
    return (vu)_mm256_min_epu32((__m256i)a, (__m256i)b);
}
INLINE vu vmax_u(vu a, vu b)
{
    return (vu)_mm256_max_epu32((__m256i)a, (__m256i)b);
}
INLINE vs vmax_s(vs a, vs b)
{
    return (vs)_mm256_max_epi16((__m256i)a, (__m256i)b);
}
INLINE vus byte_products(vu a, vu b)
{
    return (vus)_mm256_maddubs_epi16((__m256i)a, (__m256i)b);
}
INLINE vs high_product(vs a, vs b)
{
    return (vs)_mm256_mulhi_epi16((__m256i)a, (__m256i)b);
}
INLINE vmask greater(vf a, vf b)
{
    return _mm256_cmp_ps(a, b, _CMP_GT_OQ);
}
INLINE bool any(vmask mask)
{
    return _mm256_movemask_ps(mask) != 0;
}
INLINE vf pick(vmask mask, vf yes, vf no)
{
    return _mm256_blendv_ps(no, yes, mask);
}
INLINE unsigned bitmask(vu x)
{
    return (unsigned)_mm256_movemask_ps((vf)x);
}
INLINE unsigned short_bitmask(vs x)
{
    const __m128i low = _mm256_castsi256_si128((__m256i)x);
    return (unsigned)_mm_movemask_epi8(
        _mm_packs_epi16(low, _mm256_extracti128_si256((__m256i)x, 1)));
}

/* The upper and the lower 16 bits each convert exactly, so their sum is rounded only once. */
INLINE vf to_float(vu x)
{
    return mul_add(__builtin_convertvector((vi)(x >> 16), vf), splat(65536),
                   __builtin_convertvector((vi)(x & 0xFFFF), vf));
}

INLINE vu gather(const void *table, vu index)
{
    return (vu)_mm256_i32gather_epi32((const int *)table, (__m256i)index, 4);
}

INLINE vf lookup8(const dm_cell *table, vu index)
{
    return _mm256_permutevar8x32_ps(_mm256_loadu_ps(&table->f), (__m256i)index);
}

INLINE vf lookup16(const dm_cell *table, vu index)
{
    return pick((vmask)(index << 28), lookup8(table + 8, index), lookup8(table, index));
}

INLINE vq wide_mul(vq a, vq b)
{
    return (vq)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}
INLINE vq wide_high(vq x)
{
    return (vq)_mm256_shuffle_epi32((__m256i)x, 0xF5);
}

INLINE vu low_halves(vq a, vq b)
{
    return (vu)_mm256_shuffle_ps((vf)a, (vf)b, 0x88);
}
INLINE vu high_halves(vq a, vq b)
{
    return (vu)_mm256_shuffle_ps((vf)a, (vf)b, 0xDD);
}
INLINE vu crossed(vu x)
{
    return (vu)_mm256_permute_ps((vf)x, 0xD8);
}

INLINE void transpose_quads(const vf r[4], vf columns[4])
{
    const __m256 low01 = _mm256_unpacklo_ps(r[0], r[1]), high01 = _mm256_unpackhi_ps(r[0], r[1]);
    const __m256 low23 = _mm256_unpacklo_ps(r[2], r[3]), high23 = _mm256_unpackhi_ps(r[2], r[3]);
    columns[0] = _mm256_shuffle_ps(low01, low23, 0x44);
    columns[1] = _mm256_shuffle_ps(low01, low23, 0xEE);
    columns[2] = _mm256_shuffle_ps(high01, high23, 0x44);
    columns[3] = _mm256_shuffle_ps(high01, high23, 0xEE);
}

INLINE vf load_quads(const dm_cell *from, size_t pitch)
{
    return _mm256_loadu2_m128(&from[pitch].f, &from->f);
}

INLINE void store_quads(dm_cell *to, size_t pitch, vf x)
{
    _mm256_storeu2_m128(&to[pitch].f, &to->f, x);
}

INLINE void load_pairs(const float *low, const float *high, vf *first, vf *second)
{
    const __m256 a = _mm256_loadu_ps(low), b = _mm256_loadu_ps(high);
    *first = _mm256_shuffle_ps(a, b, 0x88);
    *second = _mm256_shuffle_ps(a, b, 0xDD);
}

INLINE void store_zipped(float *to, vf first, vf second)
{
    _mm256_storeu_ps(to, _mm256_unpacklo_ps(first, second));
    _mm256_storeu_ps(to + WIDTH, _mm256_unpackhi_ps(first, second));
}
