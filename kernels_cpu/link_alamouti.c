/* The fused flat Alamouti link, whose symbols are PSK. A product of words is a unit quaternion. */
#include "kernels_cpu/link_shapes.h"

typedef quaternion product;

#include "kernels_cpu/link_frame.h"

INLINE size_t slots_of(const coder *c, const shape s)
{
    return 2;
}

INLINE int bits_of(const coder *c, const shape s)
{
    return 2 * __builtin_ctz(c->code.size);
}

INLINE product empty_product(const coder *c, const shape s)
{
    return (quaternion){.top = {splat(1), splat(0)}, .bottom = c_zero()};
}

INLINE product times_word(const coder *c, product x, vu word, const shape s)
{
    return alamouti_step(&c->code, x, word, 1);
}

INLINE void pass(const coder *c, product x, const vrow *h, vrow *y, const noise_path path,
                 const shape s)
{
    const size_t rx = rx_of(c, s);
    vrow matrix[8];
    store_quaternion(matrix, x);
    for (size_t n = 0; n < rx; n++) {
        const vc gains[2] = {c_load(h, n), c_load(h, rx + n)};
        UNROLLED (size_t t = 0; t < 2; t++) {
            const vc first = first_term(gains[0], c_load(matrix, t), y, t * rx + n, path);
            c_store(y, t * rx + n, c_mul_add(gains[1], c_load(matrix, 2 + t), first));
        }
    }
}

INLINE vu decide(const coder *c, const vrow *earlier, const vrow *later, vu expected, const shape s)
{
    const uint32_t half_bits = (uint32_t)bits_of(c, s) / 2;
    vc z1, z2;
    combine(earlier, later, rx_of(c, s), rx_of(c, s), &z1, &z2);
    return search(c, &z1, expected >> half_bits, s) << half_bits |
           search(c, &z2, expected & (c->code.size - 1), s);
}

INLINE dependence errors_depend(const coder *c, bool has_feedback, const shape s)
{
    return ON_THE_SAMPLES;
}

INLINE uint64_t screen(const dm_link_args *a, const vrow *first, size_t count, const shape s)
{
    return 0;
}

INLINE vu absolute_word(const coder *c, vu relative, vu sent, vu before, const shape s)
{
    __builtin_unreachable();
}

INLINE vu follow(const coder *c, product *x, vrow *predicted, const vrow *received, vu expected,
                 const shape s)
{
    return follow_by_reference(c, x, predicted, received, expected, s);
}

INLINE void take_off(const coder *c, product x, vrow *received, const shape s)
{
    const quaternion adjoint = {.top = c_conj(x.top), .bottom = {-x.bottom.re, -x.bottom.im}};
    pass(c, adjoint, received, received, NOISELESS, s);
}

/* The shapes that have a link of their own, as X(entries, size), where a size of 0 is any. */
#define SHAPES(X) TINY_PSK_CODES(X) X(1, 0)

SHAPES(DEFINE_LINK)

bool KERNEL(alamouti_link)(const dm_link_args *a)
{
    if (a->paths || !a->code.gray)
        return false;
    SHAPES(RUN_AND_RETURN_IF_KNOWN)
    return false;
}
