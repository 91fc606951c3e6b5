/* Transmission of Pauli matrices through a channel that changes in every slot, straight from the
 * channel's draws. One antenna sends in each slot, and which one differs from lane to lane. So
 * blends first put the antennas' draws in the order of their slots, and then only the gains that
 * are used are synthesised: one in M. None of them is written to memory. */
#include "kernels_cpu/transmit.h"

/* The slots that are done at once. Their sums and their draws fit sixteen registers. */
enum { SLOTS = 4 };

/* The real or the imaginary parts of one receive antenna's draws, as [antenna][rank]. */
typedef struct {
    const vrow *rows;
    size_t rank, antenna_rows;
} antenna_draws;

INLINE void exchange_if(vmask mask, vf *a, vf *b)
{
    const vf first = *a;
    *a = pick(mask, *b, first);
    *b = pick(mask, first, *b);
}

/* Loads draw r of the antennas that send in the four slots from `first_slot` on. */
INLINE void draws_by_slot(const monomial *x, antenna_draws from, size_t r, size_t first_slot,
                          vf draws[SLOTS], const size_t factors)
{
    const vrow *draw = from.rows + 2 * r;
    UNROLLED (size_t t = 0; t < SLOTS; t++) {
        draws[t] = draw[(first_slot + t) * from.antenna_rows].f;
        if (factors == 3)
            draws[t] = pick(x->antidiagonal[0],
                            draw[((first_slot ^ SLOTS) + t) * from.antenna_rows].f, draws[t]);
    }
    exchange_if(x->antidiagonal[factors - 2], &draws[0], &draws[2]);
    exchange_if(x->antidiagonal[factors - 2], &draws[1], &draws[3]);
    exchange_if(x->antidiagonal[factors - 1], &draws[0], &draws[1]);
    exchange_if(x->antidiagonal[factors - 1], &draws[2], &draws[3]);
}

/* Writes one part of the gains of four slots. `weights` are those of the matrix's slot 0. */
INLINE void gains_of_slots(const monomial *x, antenna_draws from, const float *weights,
                           size_t first_slot, vf gains[SLOTS], const size_t factors)
{
    UNROLLED (size_t t = 0; t < SLOTS; t++)
        gains[t] = splat(0);
    for (size_t r = 0; r < from.rank; r++) {
        vf draws[SLOTS];
        draws_by_slot(x, from, r, first_slot, draws, factors);
        UNROLLED (size_t t = 0; t < SLOTS; t++)
            gains[t] =
                mul_add(draws[t], splat(weights[(first_slot + t) * from.rank + r]), gains[t]);
    }
}

/* Adds one matrix to the samples y of one receive antenna. */
INLINE void send_to_antenna(const monomial *x, antenna_draws real, const float *weights, vrow *y,
                            size_t rx, const size_t factors)
{
    antenna_draws imaginary = real;
    imaginary.rows++;
    UNROLLED (size_t first = 0; first < (size_t)1 << factors; first += SLOTS) {
        vf re[SLOTS], im[SLOTS];
        gains_of_slots(x, real, weights, first, re, factors);
        gains_of_slots(x, imaginary, weights, first, im, factors);
        UNROLLED (size_t t = 0; t < SLOTS; t++) {
            const size_t at = (first + t) * rx;
            c_store(y, at, c_mul_add((vc){re[t], im[t]}, x->symbols[first + t], c_load(y, at)));
        }
    }
}

/* A block's strips take turns at each receive antenna, since they share the draws' cache lines. */
INLINE void send_block(const dm_transmit_drawn_args *a, size_t block, const size_t factors)
{
    const size_t order = (size_t)1 << factors, rx = a->transmit.rx, rank = a->synthesis.rank;
    for (size_t i = 0; i < a->transmit.count; i++) {
        monomial x[STRIPS];
        for (size_t part = 0; part < STRIPS; part++)
            find_monomial(strip_in(a->transmit.matrices, block, part) + 8 * factors * i, &x[part],
                          factors);
        for (size_t n = 0; n < rx; n++)
            for (size_t part = 0; part < STRIPS; part++) {
                const antenna_draws real = {.rows = strip_in(a->synthesis.draws, block, part) +
                                                    2 * n * rank,
                                            .rank = rank,
                                            .antenna_rows = 2 * rx * rank};
                vrow *y = strip_in(a->transmit.samples, block, part) + 2 * (i * order * rx + n);
                send_to_antenna(&x[part], real, a->synthesis.weights + i * order * rank, y, rx,
                                factors);
            }
    }
}

void KERNEL(transmit_drawn)(dm_queue *queue, const dm_transmit_drawn_args *args)
{
    const dm_transmit_drawn_args a = *args;
    for (size_t block = 0; block < a.transmit.blocks; block++)
        if (a.transmit.code.factors == 2)
            send_block(&a, block, 2);
        else
            send_block(&a, block, 3);
}
