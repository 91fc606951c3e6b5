/* A built-in code's X is never written out in full. A diagonal costs one product per sample, and a
 * Kronecker product is applied factor by factor, like an FFT, to a row of H held in registers.
 * Pauli factors only reorder that row and turn it, which takes blends and one product. The
 * noise is already in the samples, and the last factor accumulates onto it. */
#include "kernels_cpu/simd.h"

INLINE void transmit_kronecker(const vrow *x, const vrow *h, vrow *y, size_t rx,
                               const size_t factors)
{
    const size_t order = (size_t)1 << factors;
    for (size_t n = 0; n < rx; n++) {
        vc row[8];
        UNROLLED (size_t m = 0; m < order; m++)
            row[m] = c_load(h, m * rx + n);
        UNROLLED (size_t f = 0; f < factors; f++) {
            const size_t span = order >> (f + 1);
            UNROLLED (size_t pair = 0; pair < order / 2; pair++) {
                const size_t m = pair / span * 2 * span + pair % span;
                const vc low = row[m], high = row[m + span];
                UNROLLED (size_t t = 0; t < 2; t++) {
                    const vc top = c_load(x, 4 * f + t);
                    const vc sum = span > 1 ? c_mul(low, top)
                                            : c_mul_add(low, top, c_load(y, (m + t) * rx + n));
                    row[m + t * span] = c_mul_add(high, c_load(x, 4 * f + 2 + t), sum);
                }
            }
        }
        UNROLLED (size_t t = 0; t < order; t++)
            c_store(y, t * rx + n, row[t]);
    }
}

/* A Kronecker product of Pauli factors. In each slot one antenna sends, whose number differs from
 * the slot's in the bits of the antidiagonal factors. */
typedef struct {
    vmask antidiagonal[3];
    vc symbols[8]; /* by slot */
} monomial;

INLINE void find_monomial(const vrow *x, monomial *found, const size_t factors)
{
    UNROLLED (size_t f = 0; f < factors; f++) {
        const vc corner = c_load(x, 4 * f);
        found->antidiagonal[f] = greater(splat(0.5F), vabs(corner.re) + vabs(corner.im));
        const vc columns[2] = {c_add(corner, c_load(x, 4 * f + 2)),
                               c_add(c_load(x, 4 * f + 1), c_load(x, 4 * f + 3))};
        const size_t slots = (size_t)2 << f;
        UNROLLED (size_t left = 0; left < slots; left++) {
            const size_t t = slots - 1 - left; /* downward, to work in place */
            found->symbols[t] = f ? c_mul(found->symbols[t / 2], columns[t % 2]) : columns[t];
        }
    }
}

/* Puts the real or the imaginary gains of the antennas in the order of their slots. */
INLINE void gains_by_slot(const monomial *x, const vrow *h, size_t rx, vf *gains,
                          const size_t factors)
{
    const size_t order = (size_t)1 << factors;
    UNROLLED (size_t m = 0; m < order; m++)
        gains[m] = h[2 * m * rx].f;
    UNROLLED (size_t f = 0; f < factors; f++) {
        const size_t span = order >> (f + 1);
        UNROLLED (size_t m = 0; m < order; m++) {
            if (m & span)
                continue;
            const vf low = gains[m], high = gains[m + span];
            gains[m] = pick(x->antidiagonal[f], high, low);
            gains[m + span] = pick(x->antidiagonal[f], low, high);
        }
    }
}

INLINE void transmit_monomial(const vrow *factored, const vrow *h, vrow *y, size_t rx,
                              const size_t factors)
{
    monomial x;
    find_monomial(factored, &x, factors);
    for (size_t n = 0; n < rx; n++, h += 2, y += 2) {
        vf re[8], im[8];
        gains_by_slot(&x, h, rx, re, factors);
        gains_by_slot(&x, h + 1, rx, im, factors);
        UNROLLED (size_t t = 0; t < (size_t)1 << factors; t++)
            c_store(y, t * rx, c_mul_add((vc){re[t], im[t]}, x.symbols[t], c_load(y, t * rx)));
    }
}

INLINE void transmit_weyl(const dm_transmit_args *a, size_t s, const size_t factors)
{
    const size_t rows = (2 * a->rx) << factors;
    const vrow *x = strip(a->matrices, s), *h = strip(a->channel, s);
    vrow *y = strip(a->samples, s);
    const size_t count = a->count, rx = a->rx;
    if (factors > 1 && dm_has_pauli_factors(&a->code))
        for (size_t i = 0; i < count; i++)
            transmit_monomial(x + 8 * factors * i, h + i * rows, y + i * rows, rx, factors);
    else
        for (size_t i = 0; i < count; i++)
            transmit_kronecker(x + 8 * factors * i, h + i * rows, y + i * rows, rx, factors);
}

/* The Alamouti and the cyclic transmitter do so little with each row that they work on whole cache
 * lines, and not on strips. */
INLINE void transmit_alamouti(const dm_transmit_args *a, size_t block, const size_t rx)
{
    const dm_view channels[2] = {a->channel, a->second_channel};
    for (size_t i = 0; i < a->count; i++)
        UNROLLED (size_t part = 0; part < STRIPS; part++) {
            const vrow *x = strip_in(a->matrices, block, part) + 8 * i;
            vrow *y = strip_in(a->samples, block, part) + 2 * i * a->grid.item;
            UNROLLED (size_t t = 0; t < 2; t++) {
                const vrow *h = strip_in(channels[t], block, part) + 4 * i * rx;
                for (size_t n = 0; n < rx; n++) {
                    vc sum = c_load(y, t * a->grid.slot + n);
                    UNROLLED (size_t m = 0; m < 2; m++)
                        sum = c_mul_add(c_load(h, m * rx + n), c_load(x, 2 * m + t), sum);
                    c_store(y, t * a->grid.slot + n, sum);
                }
            }
        }
}

INLINE void transmit_diagonal(const dm_transmit_args *a, size_t block, const size_t rx)
{
    for (size_t slot = 0; slot < a->count * (size_t)a->code.entries; slot++)
        for (size_t i = slot * rx; i < (slot + 1) * rx; i++)
            UNROLLED (size_t part = 0; part < STRIPS; part++) {
                const vc symbol = c_load(strip_in(a->matrices, block, part), slot);
                const vc gain = c_load(strip_in(a->channel, block, part), i);
                vrow *y = strip_in(a->samples, block, part);
                c_store(y, i, c_mul_add(gain, symbol, c_load(y, i)));
            }
}

static void transmit_in_full(const dm_transmit_args *a, size_t s)
{
    const size_t order = (size_t)a->code.slots, rx = a->rx;
    const vrow *x = strip(a->matrices, s), *h = strip(a->channel, s);
    vrow *y = strip(a->samples, s);
    for (size_t i = 0; i < a->count; i++, x += 2 * order * order, h += 2 * order * rx)
        for (size_t t = 0; t < order; t++, y += 2 * rx)
            for (size_t n = 0; n < rx; n++) {
                vc sum = c_load(y, n);
                for (size_t m = 0; m < order; m++)
                    sum = c_mul_add(c_load(h, m * rx + n), c_load(x, m * order + t), sum);
                c_store(y, n, sum);
            }
}

INLINE void transmit_any_diagonal(const dm_transmit_args *a, size_t block)
{
    if (a->rx == 1)
        transmit_diagonal(a, block, 1);
    else
        transmit_diagonal(a, block, a->rx);
}

INLINE void transmit_any_alamouti(const dm_transmit_args *a, size_t block)
{
    if (a->rx == 1)
        transmit_alamouti(a, block, 1);
    else
        transmit_alamouti(a, block, a->rx);
}

/* The Weyl transmitter is not inlined, so that the compiler allocates its registers apart from
 * those of the other families' loops. */
__attribute__((noinline)) static void transmit_any_weyl(const dm_transmit_args *a, size_t block)
{
    for (size_t s = block * STRIPS; s < (block + 1) * STRIPS; s++)
        if (a->code.factors == 1)
            transmit_weyl(a, s, 1);
        else if (a->code.factors == 2)
            transmit_weyl(a, s, 2);
        else
            transmit_weyl(a, s, 3);
}

INLINE void transmit_any_unitary(const dm_transmit_args *a, size_t block)
{
    for (size_t s = block * STRIPS; s < (block + 1) * STRIPS; s++)
        transmit_in_full(a, s);
}

void KERNEL(transmit)(dm_queue *queue, const dm_transmit_args *args)
{
    const dm_transmit_args a = *args;
    for (size_t block = 0; block < a.blocks; block++)
        switch (a.code.family) {
        case DM_FAMILY_CYCLIC: transmit_any_diagonal(&a, block); break;
        case DM_FAMILY_ALAMOUTI: transmit_any_alamouti(&a, block); break;
        case DM_FAMILY_WEYL: transmit_any_weyl(args, block); break;
        case DM_FAMILY_UNITARY: transmit_any_unitary(args, block); break;
        }
}
