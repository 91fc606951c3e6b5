/* The fused link of the Weyl codes of up to 256 words. A product of words is a group element for
 * each Kronecker factor. */
#include "kernels_cpu/link.h"

#include "kernels_cpu/encode.h"
#include "kernels_cpu/weyl_search.h"

typedef struct {
    size_t factors;
    bool rate_two;
    size_t rx;
} shape;

typedef struct {
    dm_codebook code;
    size_t rx;
} coder;

typedef struct {
    vu factor[3]; /* cells of dm_weyl_products */
} product;

#include "kernels_cpu/link_frame.h"

INLINE void open_coder(coder *c, const dm_link_args *a, const shape s)
{
    *c = (coder){.code = a->code, .rx = a->rx};
}

INLINE size_t slots_of(const coder *c, const shape s)
{
    return (size_t)1 << s.factors;
}

INLINE int bits_of(const coder *c, const shape s)
{
    return (s.rate_two ? 2 : 1) << s.factors;
}

INLINE product empty_product(const coder *c, const shape s)
{
    const vu identity = splat_u(dm_weyl_products(&c->code)->u);
    return (product){{identity, identity, identity}};
}

/* A word's cell of dm_weyl_letters. For these codes, shifts are faster than a gather. */
INLINE vu letters_of(vu word, const shape s)
{
    if (s.factors == 1)
        return word;
    if (s.factors == 2)
        return (word >> 2 & 0x30) | (word >> 4 & 3) | (word & 15) << 8;
    return word >> 4 | (word & 12) << 6 | (word & 3) << 16;
}

INLINE product times_word(const coder *c, product x, vu word, const shape s)
{
    const vu letters = letters_of(word, s);
    UNROLLED (uint32_t f = 0; f < s.factors; f++)
        x.factor[f] = weyl_product(dm_weyl_products(&c->code), x.factor[f] & 0xFF, letters, f);
    return x;
}

INLINE void store_product(const coder *c, product x, vrow *out, const shape s)
{
    UNROLLED (size_t f = 0; f < s.factors; f++)
        store_weyl_factor(dm_weyl_levels(&c->code), x.factor[f], out + 8 * f);
}

INLINE void apply_factors(const coder *c, const vrow *factors, const vrow *h, vrow *y,
                          const noise_path path, const shape s)
{
    if (s.factors > 1 && !s.rate_two)
        transmit_monomial(factors, h, y, rx_of(c, s), s.factors, path);
    else
        transmit_kronecker(factors, h, y, rx_of(c, s), s.factors, path);
}

INLINE void pass(const coder *c, product x, const vrow *h, vrow *y, const noise_path path,
                 const shape s)
{
    vrow factors[MOST_PRODUCT_ROWS];
    store_product(c, x, factors, s);
    apply_factors(c, factors, h, y, path, s);
}

INLINE vu decide(const coder *c, const vrow *earlier, const vrow *later, vu expected, const shape s)
{
    if (s.factors == 3)
        return KERNEL(link_decide_8x8)(earlier, later, rx_of(c, s), expected);
    return detect_weyl(earlier, later, rx_of(c, s), slots_of(c, s), s.rate_two, NULL);
}

/* The groups are the codes of all Pauli matrices of one order, each times the powers of i. The 2x2
 * code of rate 1 lacks those phases, and the 4x4 code of rate 2 has only some cosets. */
INLINE dependence errors_depend(const coder *c, bool has_feedback, const shape s)
{
    const bool is_group = s.rate_two == (s.factors == 1);
    return is_group && !has_feedback ? ON_EARLIER_WORDS : ON_THE_SAMPLES;
}

INLINE uint64_t screen(const dm_link_args *a, const vrow *first, size_t count, const shape s)
{
    return s.factors == 3 ? KERNEL(link_screen_8x8)(a, first, count) : 0;
}

/* A word of these groups has a Pauli matrix Z^z X^x in each pair of bits (x, z), and above those
 * the bits that multiply it by -1 and by i. The word decided on is the sent word times the relative
 * one, after the earlier words have been moved past that. Each X that moves past a Z gives a -1. */
INLINE vu absolute_word(const coder *c, vu relative, vu sent, vu before, const shape s)
{
    const uint32_t pauli_bits = s.factors == 3 ? 6 : 2, z_bits = 0x15 >> (6 - pauli_bits);
    const vu exchanges = (relative >> 1 & (sent ^ before)) ^ (before >> 1 & relative);
    const vu in_pairs = exchanges & z_bits;
    const vu i_squared = (relative & sent) >> (pauli_bits + 1);
    const vu negated = (in_pairs ^ in_pairs >> 2 ^ in_pairs >> 4 ^ i_squared) & 1;
    return relative ^ sent ^ negated << pauli_bits;
}

INLINE vu follow(const coder *c, product *x, vrow *predicted, const vrow *received, vu expected,
                 const shape s)
{
    return follow_by_reference(c, x, predicted, received, expected, s);
}

INLINE void take_off(const coder *c, product x, vrow *received, const shape s)
{
    vrow factors[MOST_PRODUCT_ROWS], adjoints[MOST_PRODUCT_ROWS];
    store_product(c, x, factors, s);
    UNROLLED (size_t first = 0; first < 4 * s.factors; first += 4)
        UNROLLED (size_t e = 0; e < 4; e++)
            c_store(adjoints, first + e, c_conj(c_load(factors, first + e % 2 * 2 + e / 2)));
    apply_factors(c, adjoints, received, received, NOISELESS, s);
}

/* Small matrices are specialised for as many receive antennas as transmit ones, the default. */
INLINE void run_code(const dm_link_args *a, const shape code)
{
    const size_t order = (size_t)1 << code.factors;
    if (order < 8 && a->rx == order)
        run_frames(a, (shape){.factors = code.factors, .rate_two = code.rate_two, .rx = order});
    else
        run_frames(a, code);
}

/* Each code's link is a function of its own, so that the compiler allocates its registers apart
 * from the others'. */
#define DEFINE_LINK(name, ...)                                                                     \
    __attribute__((noinline)) static void name(const dm_link_args *a)                              \
    {                                                                                              \
        run_code(a, (shape){__VA_ARGS__});                                                         \
    }

DEFINE_LINK(run_2x2, .factors = 1)
DEFINE_LINK(run_2x2_at_rate_two, .factors = 1, .rate_two = true)
DEFINE_LINK(run_4x4, .factors = 2)
DEFINE_LINK(run_4x4_at_rate_two, .factors = 2, .rate_two = true)
DEFINE_LINK(run_8x8, .factors = 3)

/* The code of 65,536 words is not fused. Its time is its search, which gathers the doubtful words
 * of a whole tile. */
bool KERNEL(weyl_link)(const dm_link_args *a)
{
    const bool rate_two = a->code.bits > a->code.slots;
    if (a->code.factors == 1)
        (rate_two ? run_2x2_at_rate_two : run_2x2)(a);
    else if (a->code.factors == 2)
        (rate_two ? run_4x4_at_rate_two : run_4x4)(a);
    else if (!rate_two)
        run_8x8(a);
    else
        return false;
    return true;
}
