/* The fused link of cyclic codes: flat links, DPSK and DSFM. A product of words is the sum of their
 * indices. */
#include "kernels_cpu/link_shapes.h"

typedef vu product;

#include "kernels_cpu/link_frame.h"

INLINE size_t slots_of(const coder *c, const shape s)
{
    return entries_of(&c->code, s.code);
}

INLINE int bits_of(const coder *c, const shape s)
{
    return __builtin_ctz(c->code.size);
}

INLINE product empty_product(const coder *c, const shape s)
{
    return splat_u(0);
}

INLINE product times_word(const coder *c, product x, vu word, const shape s)
{
    return x + unlabel(&c->code, word);
}

/* The word that carries the codeword number l, modulo the code's size. */
INLINE vu label(const coder *c, vu l)
{
    l &= c->code.size - 1;
    return c->code.gray ? (vu)(l ^ l >> 1) : l;
}

INLINE void pass(const coder *c, product x, const vrow *h, vrow *y, const noise_path path,
                 const shape s)
{
    const size_t rx = rx_of(c, s);
    if (s.code.size == 2) { /* the one symbol is 1 or -1 */
        for (size_t row = 0; row < 2 * rx; row++) {
            const vf sent = flip(h[row].f, x << 31);
            y[row].f = path == NOISE_ADDED ? (vf)(sent + y[row].f) : sent;
        }
        return;
    }
    UNROLLED_IF_SHORT (size_t k = 0; k < slots_of(c, s); k++) {
        const vc symbol = phasor(&c->code, x * c->code.u[k]);
        for (size_t i = k * rx; i < (k + 1) * rx; i++)
            c_store(y, i, first_term(c_load(h, i), symbol, y, i, path));
    }
}

INLINE vu decide(const coder *c, const vrow *earlier, const vrow *later, vu expected, const shape s)
{
    const size_t rx = rx_of(c, s);
    vc z[DM_MAX_ENTRIES];
    UNROLLED_IF_SHORT (size_t k = 0; k < slots_of(c, s); k++, earlier += 2 * rx, later += 2 * rx)
        z[place_of(&c->code, k, s.code)] = dot_antennas(later, earlier, rx);
    if (s.code.size == 2)
        return (vu)z[0].re >> 31;
    return search(c, z, expected, s);
}

/* Between the Gray labels of up to four phases, only the angle decides how many bits differ. */
INLINE dependence errors_depend(const coder *c, bool has_feedback, const shape s)
{
    return c->code.size <= (c->code.gray ? 4 : 2) ? ON_NOTHING : ON_THE_WORD;
}

INLINE uint64_t screen(const dm_link_args *a, const vrow *first, size_t count, const shape s)
{
    return 0;
}

INLINE vu absolute_word(const coder *c, vu relative, vu sent, vu before, const shape s)
{
    return label(c, unlabel(&c->code, relative) + unlabel(&c->code, sent));
}

/* A product is itself a word, so the search finds the new product straight from the prediction. */
INLINE vu follow(const coder *c, product *x, vrow *predicted, const vrow *received, vu expected,
                 const shape s)
{
    const product earlier = *x;
    const vu expected_product = label(c, times_word(c, earlier, expected, s));
    *x = unlabel(&c->code, decide(c, predicted, received, expected_product, s));
    return label(c, *x - earlier);
}

INLINE void take_off(const coder *c, product x, vrow *received, const shape s)
{
    pass(c, s.code.size == 2 ? x : (vu)-x, received, received, NOISELESS, s);
}

/* The shapes that have a link of their own, as X(entries, size), where a size of 0 is any. */
#define SHAPES(X) TINY_CYCLIC_CODES(X) X(1, 0) X(2, 0) X(3, 0) X(4, 0)

SHAPES(DEFINE_LINK)

bool KERNEL(cyclic_link)(const dm_link_args *a)
{
    SHAPES(RUN_AND_RETURN_IF_KNOWN)
    run_frames(a, (shape){0});
    return true;
}
