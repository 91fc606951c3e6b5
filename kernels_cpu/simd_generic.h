/* The primitives of simd.h for four lanes, in the compiler's own vector types. Those become SSE2 on
 * x86-64 and NEON on AArch64. An intrinsic is used only where compilers miss the single
 * instruction. */
#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

typedef vi vmask;

INLINE unsigned short_bitmask(vs x)
{
#if defined(__SSE2__)
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16((__m128i)x, _mm_setzero_si128()));
#else
    unsigned mask = 0;
    for (unsigned i = 0; i < 2 * WIDTH; i++)
        mask |= (unsigned)(x[i] < 0) << i;
    return mask;
#endif
}
INLINE vs vmax_s(vs a, vs b)
{
    const vs above = a > b;
    return (a & above) | (b & ~above);
}
INLINE vus byte_products(vu a, vu b)
{
    const vs low = (vs)((vus)b << 8) >> 8, high = (vs)b >> 8;
    return ((vus)a & 0xFF) * (vus)low + ((vus)a >> 8) * (vus)high;
}
INLINE vs high_product(vs a, vs b)
{
#if defined(__SSE2__)
    return (vs)_mm_mulhi_epi16((__m128i)a, (__m128i)b);
#else
    typedef int32_t widened __attribute__((vector_size(8 * WIDTH)));
    const widened whole = __builtin_convertvector(a, widened) * __builtin_convertvector(b, widened);
    return __builtin_convertvector(whole >> 16, vs);
#endif
}
INLINE vmask greater(vf a, vf b)
{
    return a > b;
}
INLINE vf pick(vmask mask, vf yes, vf no)
{
    return (vf)((mask & (vi)yes) | (~mask & (vi)no));
}
INLINE vu vmin_u(vu a, vu b)
{
    return (vu)pick(a < b, (vf)a, (vf)b);
}
INLINE vu vmax_u(vu a, vu b)
{
    return (vu)pick(a > b, (vf)a, (vf)b);
}
INLINE vf to_float(vu x)
{
    return __builtin_convertvector(x, vf);
}

#if defined(__aarch64__)
INLINE vf mul_add(vf a, vf b, vf c)
{
    return vfmaq_f32(c, a, b);
}
INLINE vf mul_sub(vf a, vf b, vf c)
{
    return vfmsq_f32(c, a, b);
}
INLINE vq wide_mul(vq a, vq b)
{
    return (vq)vmull_u32(vmovn_u64((uint64x2_t)a), vmovn_u64((uint64x2_t)b));
}
#else
INLINE vf mul_add(vf a, vf b, vf c)
{
    return c + a * b;
}
INLINE vf mul_sub(vf a, vf b, vf c)
{
    return c - a * b;
}
#if defined(__SSE2__)
INLINE vq wide_mul(vq a, vq b)
{
    return (vq)_mm_mul_epu32((__m128i)a, (__m128i)b);
}
#else
INLINE vq wide_mul(vq a, vq b)
{
    return (a & UINT32_MAX) * (b & UINT32_MAX);
}
#endif
#endif

#if defined(__SSE2__)
INLINE vf vmin(vf a, vf b)
{
    return _mm_min_ps(a, b);
}
INLINE vf vmax(vf a, vf b)
{
    return _mm_max_ps(a, b);
}
INLINE unsigned bitmask(vu x)
{
    return (unsigned)_mm_movemask_ps((vf)x);
}
#else
INLINE vf vmin(vf a, vf b)
{
    return pick(a < b, a, b);
}
INLINE vf vmax(vf a, vf b)
{
    return pick(a > b, a, b);
}
INLINE unsigned bitmask(vu x)
{
    return x[0] >> 31 | x[1] >> 31 << 1 | x[2] >> 31 << 2 | x[3] >> 31 << 3;
}
#endif

INLINE bool any(vmask mask)
{
    return bitmask((vu)mask) != 0;
}

INLINE vf vsqrt(vf x)
{
    return (vf){__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]),
                __builtin_sqrtf(x[3])};
}

INLINE vu gather(const void *table, vu index)
{
    const dm_cell *cells = table;
    return (vu){cells[index[0]].u, cells[index[1]].u, cells[index[2]].u, cells[index[3]].u};
}

INLINE vf lookup8(const dm_cell *table, vu index)
{
    return (vf)gather(table, index & 7);
}
INLINE vf lookup16(const dm_cell *table, vu index)
{
    return (vf)gather(table, index & 15);
}
INLINE vq wide_high(vq x)
{
    return x >> 32;
}

/* In the list of a SHUFFLE, 0 to 3 name the lanes of a, and 4 to 7 those of b. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector((vf)(a), (vf)(b), __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle((vf)(a), (vf)(b), (vi){__VA_ARGS__})
#endif

INLINE vu low_halves(vq a, vq b)
{
    return (vu)SHUFFLE(a, b, 0, 2, 4, 6);
}
INLINE vu high_halves(vq a, vq b)
{
    return (vu)SHUFFLE(a, b, 1, 3, 5, 7);
}
INLINE vu crossed(vu x)
{
    return (vu)SHUFFLE(x, x, 0, 2, 1, 3);
}

INLINE void transpose_quads(const vf r[4], vf columns[4])
{
    const vf low01 = SHUFFLE(r[0], r[1], 0, 4, 1, 5), high01 = SHUFFLE(r[0], r[1], 2, 6, 3, 7);
    const vf low23 = SHUFFLE(r[2], r[3], 0, 4, 1, 5), high23 = SHUFFLE(r[2], r[3], 2, 6, 3, 7);
    columns[0] = SHUFFLE(low01, low23, 0, 1, 4, 5);
    columns[1] = SHUFFLE(low01, low23, 2, 3, 6, 7);
    columns[2] = SHUFFLE(high01, high23, 0, 1, 4, 5);
    columns[3] = SHUFFLE(high01, high23, 2, 3, 6, 7);
}

INLINE vf load_quads(const dm_cell *from, size_t pitch)
{
    vf x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store_quads(dm_cell *to, size_t pitch, vf x)
{
    memcpy(to, &x, sizeof x);
}

INLINE void load_pairs(const float *low, const float *high, vf *first, vf *second)
{
    vf x[2];
    memcpy(&x[0], low, sizeof *x);
    memcpy(&x[1], high, sizeof *x);
    *first = SHUFFLE(x[0], x[1], 0, 2, 4, 6);
    *second = SHUFFLE(x[0], x[1], 1, 3, 5, 7);
}

INLINE void store_zipped(float *to, vf first, vf second)
{
    const vf x[2] = {SHUFFLE(first, second, 0, 4, 1, 5), SHUFFLE(first, second, 2, 6, 3, 7)};
    memcpy(to, x, sizeof x);
}
