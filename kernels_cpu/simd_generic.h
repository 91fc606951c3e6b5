/* Four lanes under simd.h, in the compiler's own vector types: SSE2 on x86-64, NEON on AArch64.
 * Intrinsics stand only where compilers miss the single instruction. */
#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

typedef vi vmask;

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
INLINE vu wide_join(vq even, vq odd)
{
    return (vu)((even & UINT32_MAX) | odd << 32);
}

INLINE void load_transposed(const dm_cell *from, size_t pitch, vf columns[4])
{
    vf r[4];
    UNROLLED (size_t i = 0; i < 4; i++)
        memcpy(&r[i], from + i * pitch, sizeof r[i]);
    UNROLLED (size_t i = 0; i < 4; i++)
        columns[i] = (vf){r[0][i], r[1][i], r[2][i], r[3][i]};
}
