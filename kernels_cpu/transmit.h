/* The passage of one Weyl matrix through its channel. X is never written out in full: a Kronecker
 * product is applied factor by factor, like an FFT, to a row of H held in registers. Pauli factors
 * only reorder that row and turn it, which takes blends and one product. The samples y may be the
 * channel h itself. */
#ifndef DM_TRANSMIT_H
#define DM_TRANSMIT_H

#include "kernels_cpu/simd.h"

/* The transmit kernel, for arguments that have `by_symbol`. */
PAGE_ALIGNED void KERNEL(transmit_by_symbol)(const dm_transmit_args *a);

/* What becomes of the noise W that the samples hold. */
typedef enum {
    NOISE_ADDED,  /* Y = H X + W */
    NOISE_TURNED, /* Y = (H + W) X */
    NOISELESS,    /* Y = H X */
} noise_path;

/* The number that the sent matrix multiplies: a gain, with its noise if the noise is turned. */
INLINE vc gain_at(const vrow *h, const vrow *y, size_t index, const noise_path path)
{
    return path == NOISE_TURNED ? c_add(c_load(h, index), c_load(y, index)) : c_load(h, index);
}

/* A sample's first term: gain times symbol, with the noise y[index] if the noise is added. */
INLINE vc first_term(vc gain, vc symbol, const vrow *y, size_t index, const noise_path path)
{
    return path == NOISE_ADDED ? c_mul_add(gain, symbol, c_load(y, index)) : c_mul(gain, symbol);
}

INLINE void transmit_kronecker(const vrow *x, const vrow *h, vrow *y, size_t rx,
                               const size_t factors, const noise_path path)
{
    const size_t order = (size_t)1 << factors;
    for (size_t n = 0; n < rx; n++) {
        vc row[8];
        UNROLLED (size_t m = 0; m < order; m++)
            row[m] = gain_at(h, y, m * rx + n, path);
        UNROLLED (size_t f = 0; f < factors; f++) {
            const size_t span = order >> (f + 1);
            UNROLLED (size_t pair = 0; pair < order / 2; pair++) {
                const size_t m = pair / span * 2 * span + pair % span;
                const vc low = row[m], high = row[m + span];
                UNROLLED (size_t t = 0; t < 2; t++) {
                    const vc top = c_load(x, 4 * f + t);
                    const vc sum = span > 1 ? c_mul(low, top)
                                            : first_term(low, top, y, (m + t) * rx + n, path);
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
INLINE void gains_by_slot(const monomial *x, const vrow *h, const vrow *y, size_t rx, vf *gains,
                          const size_t factors, const noise_path path)
{
    const size_t order = (size_t)1 << factors;
    UNROLLED (size_t m = 0; m < order; m++) {
        gains[m] = h[2 * m * rx].f;
        if (path == NOISE_TURNED)
            gains[m] += y[2 * m * rx].f;
    }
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
                              const size_t factors, const noise_path path)
{
    monomial x;
    find_monomial(factored, &x, factors);
    for (size_t n = 0; n < rx; n++, h += 2, y += 2) {
        vf re[8], im[8];
        gains_by_slot(&x, h, y, rx, re, factors, path);
        gains_by_slot(&x, h + 1, y + 1, rx, im, factors, path);
        UNROLLED (size_t t = 0; t < (size_t)1 << factors; t++)
            c_store(y, t * rx, first_term((vc){re[t], im[t]}, x.symbols[t], y, t * rx, path));
    }
}

#endif
