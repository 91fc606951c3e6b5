/* Products of cyclic and Weyl codewords stay in a finite group, so they are held as integers and
 * cannot drift. An Alamouti matrix is a unit quaternion, which one Newton step holds to norm 1. Any
 * other product is taken in full, and made orthonormal again every DM_STEPS_WITHOUT_DRIFT steps. */
#include "kernels_cpu/simd.h"

/* exp(j 2 pi index / size) */
INLINE vc phasor(const dm_codebook *code, vu index)
{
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

/* The index l of the codeword that carries the bits `word`. It undoes PSK's Gray labels. */
INLINE vu unlabel(const dm_codebook *code, vu word)
{
    for (uint32_t shift = 1; code->gray && code->size >> shift > 1; shift *= 2)
        word ^= word >> shift;
    return word;
}

/* `size` is the code's size. A caller passes it as a constant where that selects a faster table
 * lookup. */
INLINE void encode_cyclic(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out,
                          const uint32_t size)
{
    dm_codebook code = a->code;
    code.size = size;
    const size_t entries = (size_t)code.entries;
    for (size_t c = 0; c < a->chains; c++) {
        vu sum = a->restart ? splat_u(0) : state[2 * entries * c].u;
        for (size_t s = 0, q = c; s < a->steps; s++, q += a->chains) {
            if (a->coherent)
                sum = unlabel(&code, words[q].u);
            else if (s > 0 || !a->restart)
                sum += unlabel(&code, words[q].u);
            UNROLLED_IF_SHORT (size_t k = 0; k < entries; k++)
                c_store(out, q * entries + k, phasor(&code, sum * code.u[k]));
        }
        state[2 * entries * c].u = sum;
    }
}

INLINE void encode_weyl(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out,
                        const size_t factors)
{
    const dm_cell *levels = dm_weyl_levels(&a->code), *products = dm_weyl_products(&a->code);
    /* The bits of one product that the next one starts from. */
    const uint32_t kept = a->coherent ? 0 : 0xFF;
    for (size_t c = 0; c < a->chains; c++, state += 8 * factors) {
        vu element[3];
        UNROLLED (size_t f = 0; f < factors; f++)
            element[f] = a->restart || a->coherent ? splat_u(0) : state[f].u;
        for (size_t s = 0, q = c; s < a->steps; s++, q += a->chains) {
            const bool has_word = s > 0 || !a->restart || a->coherent;
            const vu letters =
                has_word ? gather(dm_weyl_letters(&a->code), words[q].u) : splat_u(0);
            UNROLLED (uint32_t f = 0; f < factors; f++) {
                const vu letter = letters >> 8 * f & 0xFF;
                const vu product = gather(products, letter * DM_WEYL_GROUP + element[f]);
                element[f] = product & kept;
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

/* Goes through the matrices in order, so that each can read the one before it from the output. */
INLINE void encode_alamouti(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    const size_t chains = a->chains, total = a->steps * chains;
    const quaternion identity = {{splat(1), splat(0)}, c_zero()};
    quaternion x = identity;
    for (size_t q = 0, group = 0, entry = 0; q < total; q++) {
        if (a->coherent) {
            x = alamouti_step(&a->code, identity, words[group].u, a->code.u[entry]);
        } else if (q >= chains || !a->restart) {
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

/* Transposing whole words is several times faster than gathering them. */
INLINE void load_words(const dm_codebook *code, vu words, vf *cells)
{
    const size_t pitch = dm_word_cells(code);
    dm_cell in_a_row[WIDTH * MOST_CELLS];
    for (size_t lane = 0; lane < WIDTH; lane++)
        memcpy(in_a_row + lane * pitch, dm_unitary_word(code, words[lane]),
               pitch * sizeof(dm_cell));
    for (size_t i = 0; i < pitch; i += TRANSPOSED)
        load_transposed(in_a_row + i, pitch, cells + i, TRANSPOSED);
}

/* Makes the rows of x orthonormal, by Gram and Schmidt's method. */
static void make_orthonormal(vrow *x, size_t order)
{
    for (vrow *row = x; row < x + 2 * order * order; row += 2 * order)
        for (const vrow *other = x; other <= row; other += 2 * order) {
            vc overlap = c_zero();
            for (size_t j = 0; j < order; j++)
                overlap = c_dot_add(c_load(other, j), c_load(row, j), overlap);
            if (other == row) /* removes half of the row's excess norm, as Newton's step does */
                overlap = (vc){0.5F * overlap.re - 0.5F, splat(0)};
            for (size_t j = 0; j < order; j++)
                c_store(row, j, c_sub(c_load(row, j), c_mul(overlap, c_load(other, j))));
        }
}

INLINE void multiply(const vrow *x, const vf *v, size_t order, vrow *out)
{
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++) {
            vc sum = c_zero();
            for (size_t k = 0, at = 2 * j; k < order; k++, at += 2 * order)
                sum = c_mul_add(c_load(x, i * order + k), (vc){v[at], v[at + 1]}, sum);
            c_store(out, i * order + j, sum);
        }
}

static void encode_unitary(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    const size_t order = (size_t)a->code.slots, rows = dm_matrix_rows(&a->code);
    vf v[MOST_CELLS];
    for (size_t c = 0; c < a->chains; c++, state += rows)
        for (size_t s = 0, q = c; s < a->steps; s++, q += a->chains) {
            vrow *x = out + q * rows;
            if (s == 0 && a->restart && !a->coherent) {
                for (size_t i = 0; i < order * order; i++)
                    c_store(x, i, (vc){splat(i % (order + 1) == 0), splat(0)});
            } else if (a->coherent) {
                load_words(&a->code, words[q].u, v);
                for (size_t i = 0; i < rows; i++)
                    x[i].f = v[i];
            } else {
                if (s % DM_STEPS_WITHOUT_DRIFT == 0)
                    make_orthonormal(state, order);
                load_words(&a->code, words[q].u, v);
                multiply(state, v, order, x);
            }
            for (size_t i = 0; i < rows; i++)
                state[i].f = x[i].f;
        }
}

void KERNEL(adjoint)(dm_queue *queue, const dm_adjoint_args *args)
{
    const dm_adjoint_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *in = strip(a.in, s);
        vrow *out = strip(a.out, s);
        for (size_t first = 0; first < a.count * a.order * a.order; first += a.order * a.order)
            for (size_t i = 0; i < a.order; i++)
                for (size_t j = 0; j < a.order; j++)
                    c_store(out, first + i * a.order + j,
                            c_conj(c_load(in, first + j * a.order + i)));
    }
}

INLINE void encode_any_cyclic(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    if (a->code.size == 16)
        encode_cyclic(a, words, state, out, 16);
    else
        encode_cyclic(a, words, state, out, a->code.size);
}

INLINE void encode_any_weyl(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    if (a->code.factors == 1)
        encode_weyl(a, words, state, out, 1);
    else if (a->code.factors == 2)
        encode_weyl(a, words, state, out, 2);
    else
        encode_weyl(a, words, state, out, 3);
}

void KERNEL(encode)(dm_queue *queue, const dm_encode_args *args)
{
    const dm_encode_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *words = strip(a.words, s);
        vrow *state = strip(a.state, s), *out = strip(a.matrices, s);
        switch (a.code.family) {
        case DM_FAMILY_CYCLIC: encode_any_cyclic(&a, words, state, out); break;
        case DM_FAMILY_ALAMOUTI: encode_alamouti(&a, words, state, out); break;
        case DM_FAMILY_WEYL: encode_any_weyl(&a, words, state, out); break;
        case DM_FAMILY_UNITARY: encode_unitary(&a, words, state, out); break;
        }
    }
}
