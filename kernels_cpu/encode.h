/* The steps of differential encoding, which the encode kernel and the fused links share. */
#ifndef DM_ENCODE_H
#define DM_ENCODE_H

#include "kernels_cpu/simd.h"

/* exp(j 2 pi index / size) */
INLINE vc phasor(const dm_codebook *code, vu index)
{
    if (__builtin_constant_p(code->size) && code->size == 2)
        return (vc){flip(splat(1), index << 31), splat(0)};
    index &= code->size - 1;
    if (code->size <= 8)
        return (vc){lookup8(dm_cosines(code), index), lookup8(dm_sines(code), index)};
    if (code->size == 16 && WIDTH == 8) /* the second half of the circle is the first, negated */
        return (vc){flip(lookup8(dm_cosines(code), index), index << 28),
                    flip(lookup8(dm_sines(code), index), index << 28)};
    if (code->size <= 16)
        return (vc){lookup16(dm_cosines(code), index), lookup16(dm_sines(code), index)};
    return (vc){(vf)gather(dm_cosines(code), index), (vf)gather(dm_sines(code), index)};
}

/* x modulo `size`, for an x below twice the size. */
INLINE vu wrapped(vu x, uint32_t size)
{
    return vmin_u(x, x - size);
}

/* exp(j 2 pi u l / size) in a code without bits, for an l below the size. The quotient of u l and
 * the size is estimated in 16-bit fixed point, which leaves it at most 1 too low. */
INLINE vc phasor_of_any_size(const dm_codebook *code, vu l, uint32_t u)
{
    const vu quotient = l * ((u << 16) / code->size) >> 16;
    const vu index = wrapped(l * u - quotient * code->size, code->size);
    return (vc){(vf)gather(dm_cosines(code), index), (vf)gather(dm_sines(code), index)};
}

/* The index l of the codeword that carries the bits `word`. It undoes PSK's Gray labels. */
INLINE vu unlabel(const dm_codebook *code, vu word)
{
    for (uint32_t shift = 1; code->gray && code->size >> shift > 1; shift *= 2)
        word ^= word >> shift;
    return word;
}

/* Returns a cell of dm_weyl_products: the group element `element` times factor f of the word that
 * has these letters. */
INLINE vu weyl_product(const dm_cell *products, vu element, vu letters, const uint32_t f)
{
    const vu letter = letters >> 8 * f & 0xFF;
    return gather(products, letter * DM_WEYL_GROUP + element);
}

/* Writes the 2x2 matrix of a cell of dm_weyl_products. */
INLINE void store_weyl_factor(const dm_cell *levels, vu product, vrow *out)
{
    UNROLLED (uint32_t part = 0; part < 8; part++)
        out[part].f = lookup8(levels, product >> (8 + 3 * part));
}

/* The first column of [top -bottom*; bottom top*]. */
typedef struct {
    vc top, bottom;
} quaternion;

/* Returns x times the Alamouti matrix of the symbols s1 and s2, held to norm 1. */
INLINE quaternion times_symbols(quaternion x, vc s1, vc s2)
{
    const vf norm = mul_add(x.top.re, x.top.re, x.top.im * x.top.im) +
                    mul_add(x.bottom.re, x.bottom.re, x.bottom.im * x.bottom.im);
    const vf scale = mul_sub(norm, splat(0.5F * 0.707106781F), splat(1.5F * 0.707106781F));
    return (quaternion){c_scale(c_dot_sub(x.bottom, s2, c_mul(x.top, s1)), scale),
                        c_scale(c_dot_add(x.top, s2, c_mul(x.bottom, s1)), scale)};
}

/* Returns x times the matrix that a word puts on the code's entry u. The code must have bits. */
INLINE quaternion alamouti_step(const dm_codebook *code, quaternion x, vu word, uint32_t u)
{
    const vc s1 = phasor(code, unlabel(code, word >> (uint32_t)code->bits / 2) * u);
    const vc s2 = phasor(code, unlabel(code, word & (code->size - 1)) * u);
    return times_symbols(x, s1, s2);
}

INLINE void store_quaternion(vrow *out, quaternion x)
{
    c_store(out, 0, x.top);
    c_store(out, 1, (vc){-x.bottom.re, x.bottom.im});
    c_store(out, 2, x.bottom);
    c_store(out, 3, c_conj(x.top));
}

#endif
