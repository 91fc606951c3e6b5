/* Products of cyclic and Weyl codewords stay in a finite group, so they are held as integers and
 * cannot drift. An Alamouti matrix is a unit quaternion, which one Newton step holds to norm 1. Any
 * other product is taken in full, and made orthonormal again every DM_STEPS_WITHOUT_DRIFT steps. */
#include "kernels_cpu/encode.h"

/* `size` and `entries` are the code's. A caller passes them as constants where that selects a
 * faster table lookup, or saves a loop. */
INLINE void encode_cyclic(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out,
                          const uint32_t size, const size_t entries)
{
    dm_codebook code = a->code;
    code.size = size;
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

/* Encodes with a cyclic code that has no bits, whose sums do not wrap around by themselves. */
static void encode_cyclic_of_any_size(const dm_encode_args *a, const vrow *words, vrow *state,
                                      vrow *out)
{
    const size_t entries = (size_t)a->code.entries;
    for (size_t c = 0; c < a->chains; c++, state += 2 * entries) {
        vu l = a->restart ? splat_u(0) : state->u;
        for (size_t s = 0, q = c; s < a->steps; s++, q += a->chains) {
            if (a->coherent)
                l = words[q].u;
            else if (s > 0 || !a->restart)
                l = wrapped(l + words[q].u, a->code.size);
            for (size_t k = 0; k < entries; k++)
                c_store(out, q * entries + k, phasor_of_any_size(&a->code, l, a->code.u[k]));
        }
        state->u = l;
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
                const vu product = weyl_product(products, element[f], letters, f);
                element[f] = product & kept;
                store_weyl_factor(levels, product, out + (q * factors + f) * 8);
            }
        }
        UNROLLED (size_t f = 0; f < factors; f++)
            state[f].u = element[f];
    }
}

INLINE quaternion any_alamouti_step(const dm_codebook *code, quaternion x, vu word, uint32_t u)
{
    if (dm_has_bits(code))
        return alamouti_step(code, x, word, u);
    return times_symbols(x, phasor_of_any_size(code, word >> (uint32_t)code->bits / 2, u),
                         phasor_of_any_size(code, word & dm_low_half_mask(code), u));
}

/* Goes through the matrices in order, so that each can read the one before it from the output. */
INLINE void encode_alamouti(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out,
                            const uint32_t size)
{
    dm_codebook code = a->code;
    code.size = size;
    const size_t chains = a->chains, total = a->steps * chains;
    const quaternion identity = {{splat(1), splat(0)}, c_zero()};
    quaternion x = identity;
    for (size_t q = 0, group = 0, entry = 0; q < total; q++) {
        if (a->coherent) {
            x = any_alamouti_step(&code, identity, words[group].u, a->code.u[entry]);
        } else if (q >= chains || !a->restart) {
            const vrow *before = q < chains ? state + 8 * q : out + 8 * (q - chains);
            if (chains > 1 || q == 0)
                x = (quaternion){c_load(before, 0), c_load(before, 2)};
            x = any_alamouti_step(&code, x, words[group].u, a->code.u[entry]);
        }
        store_quaternion(out + 8 * q, x);
        if (q + chains >= total) { /* the state is the first column alone */
            c_store(state + 8 * (q + chains - total), 0, x.top);
            c_store(state + 8 * (q + chains - total), 2, x.bottom);
        }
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
    const size_t entries = (size_t)a->code.entries;
    if (a->code.size == 16)
        encode_cyclic(a, words, state, out, 16, entries);
    else if (a->code.size == 2 && entries == 1)
        encode_cyclic(a, words, state, out, 2, 1);
    else if (a->code.size == 4 && entries == 1)
        encode_cyclic(a, words, state, out, 4, 1);
    else if (dm_has_bits(&a->code))
        encode_cyclic(a, words, state, out, a->code.size, entries);
    else
        encode_cyclic_of_any_size(a, words, state, out);
}

INLINE void encode_any_alamouti(const dm_encode_args *a, const vrow *words, vrow *state, vrow *out)
{
    if (a->code.size == 2)
        encode_alamouti(a, words, state, out, 2);
    else if (a->code.size == 4)
        encode_alamouti(a, words, state, out, 4);
    else if (a->code.size == 8)
        encode_alamouti(a, words, state, out, 8);
    else
        encode_alamouti(a, words, state, out, a->code.size);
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
        case DM_FAMILY_ALAMOUTI: encode_any_alamouti(&a, words, state, out); break;
        case DM_FAMILY_WEYL: encode_any_weyl(&a, words, state, out); break;
        case DM_FAMILY_UNITARY: encode_unitary(&a, words, state, out); break;
        }
    }
}
