/* Products of cyclic and Weyl codewords stay in a finite group, so their chains are integers and
 * cannot drift. An Alamouti matrix is a unit quaternion, held to norm 1 by one Newton step. */
#include "kernels_cpu/simd.h"

/* exp(j 2 pi index / size) */
INLINE vc phasor(const dm_codebook *code, vu index)
{
    index &= code->size - 1;
    if (code->size <= 8)
        return (vc){lookup8(dm_cosines(code), index), lookup8(dm_sines(code), index)};
    if (code->size <= 16)
        return (vc){lookup16(dm_cosines(code), index), lookup16(dm_sines(code), index)};
    return (vc){(vf)gather(dm_cosines(code), index), (vf)gather(dm_sines(code), index)};
}

/* The l whose label is `word`. */
INLINE vu unlabel(const dm_codebook *code, vu word)
{
    for (uint32_t shift = 1; code->gray && code->size >> shift > 1; shift *= 2)
        word ^= word >> shift;
    return word;
}

INLINE void encode_cyclic(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    const size_t entries = (size_t)a->code.entries;
    for (size_t c = 0; c < a->chains; c++) {
        vu sum = a->restart ? splat_u(0) : state[2 * entries * c].u;
        for (size_t s = 0, q = c; s < a->steps; s++, q += a->chains) {
            if (a->coherent)
                sum = unlabel(&a->code, words[q].u);
            else if (s > 0 || !a->restart)
                sum += unlabel(&a->code, words[q].u);
            for (size_t k = 0; k < entries; k++)
                c_store(out, q * entries + k, phasor(&a->code, sum * a->code.u[k]));
        }
        state[2 * entries * c].u = sum;
    }
}

INLINE void encode_weyl(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out,
                        const size_t factors)
{
    const dm_cell *levels = dm_weyl_levels(&a->code), *products = dm_weyl_products(&a->code);
    for (size_t c = 0; c < a->chains; c++, state += 8 * factors) {
        vu element[3];
        UNROLLED (size_t f = 0; f < factors; f++)
            element[f] = a->restart ? splat_u(0) : state[f].u;
        for (size_t s = 0, q = c; s < a->steps; s++, q += a->chains) {
            const vu letters =
                s > 0 || !a->restart ? gather(dm_weyl_letters(&a->code), words[q].u) : splat_u(0);
            UNROLLED (uint32_t f = 0; f < factors; f++) {
                const vu letter = letters >> 8 * f & 0xFF;
                const vu product = gather(products, letter * DM_WEYL_GROUP + element[f]);
                element[f] = product & 0xFF;
                UNROLLED (uint32_t part = 0; part < 8; part++)
                    out[(q * factors + f) * 8 + part].f =
                        lookup8(levels, product >> (8 + 3 * part));
            }
        }
        UNROLLED (size_t f = 0; f < factors; f++)
            state[f].u = element[f];
    }
}

/* The first column of [top -bottom*; bottom top*]. */
typedef struct {
    vc top, bottom;
} quaternion;

INLINE quaternion alamouti_step(const dm_codebook *code, quaternion x, vu word, uint32_t u)
{
    const vc s1 = phasor(code, unlabel(code, word >> (uint32_t)code->bits / 2) * u);
    const vc s2 = phasor(code, unlabel(code, word & (code->size - 1)) * u);
    const vf norm = mul_add(x.top.re, x.top.re, x.top.im * x.top.im) +
                    mul_add(x.bottom.re, x.bottom.re, x.bottom.im * x.bottom.im);
    const vf scale = mul_sub(norm, splat(0.5F * 0.707106781F), splat(1.5F * 0.707106781F));
    return (quaternion){c_scale(c_dot_sub(x.bottom, s2, c_mul(x.top, s1)), scale),
                        c_scale(c_dot_add(x.top, s2, c_mul(x.bottom, s1)), scale)};
}

INLINE void store_quaternion(vrow *out, quaternion x)
{
    c_store(out, 0, x.top);
    c_store(out, 1, (vc){-x.bottom.re, x.bottom.im});
    c_store(out, 2, x.bottom);
    c_store(out, 3, c_conj(x.top));
}

/* Goes through the matrices in order, so each finds the one before it in the output. */
INLINE void encode_alamouti(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    const size_t chains = a->chains, total = a->steps * chains;
    quaternion x = {{splat(1), splat(0)}, c_zero()};
    for (size_t q = 0, group = 0, entry = 0; q < total; q++) {
        if (q >= chains || !a->restart) {
            const vrow *before = q < chains ? state + 8 * q : out + 8 * (q - chains);
            if (chains > 1 || q == 0)
                x = (quaternion){c_load(before, 0), c_load(before, 2)};
            x = alamouti_step(&a->code, x, words[group].u, a->code.u[entry]);
        }
        store_quaternion(out + 8 * q, x);
        if (q + chains >= total)
            store_quaternion(state + 8 * (q + chains - total), x);
        if (++group < a->groups)
            continue;
        group = 0;
        if (++entry == (size_t)a->code.entries) {
            entry = 0;
            words += a->groups;
        }
    }
}

void KERNEL(encode)(dm_queue *queue, const dm_encode_args *args)
{
    const dm_encode_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *words = strip(a.words, s);
        vrow *state = strip(a.state, s), *out = strip(a.matrices, s);
        if (a.code.family == DM_FAMILY_CYCLIC)
            encode_cyclic(&a, words, state, out);
        else if (a.code.family == DM_FAMILY_ALAMOUTI)
            encode_alamouti(&a, words, state, out);
        else if (a.code.factors == 1)
            encode_weyl(&a, words, state, out, 1);
        else if (a.code.factors == 2)
            encode_weyl(&a, words, state, out, 2);
        else
            encode_weyl(&a, words, state, out, 3);
    }
}
