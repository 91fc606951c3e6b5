/* Transmission through a channel that changes in every slot. No two slots share a gain, so the
 * factors of a Weyl matrix save nothing here. Each column of X is written out once, and then meets
 * the gains of every receive antenna. Those are read in whole cache lines, since there are M times
 * as many of them as of samples. */
#include "kernels_cpu/transmit.h"

/* Writes column t of a Kronecker product of 2x2 factors. */
INLINE void weyl_column(const vrow *x, size_t t, vc *column, const size_t factors)
{
    UNROLLED (size_t f = 0; f < factors; f++) {
        const size_t slot = t >> (factors - 1 - f) & 1, rows = (size_t)2 << f;
        UNROLLED (size_t left = 0; left < rows; left++) {
            const size_t m = rows - 1 - left; /* downward, to work in place */
            const vc entry = c_load(x, 4 * f + 2 * (m % 2) + slot);
            column[m] = f ? c_mul(column[m / 2], entry) : entry;
        }
    }
}

INLINE void listed_column(const vrow *x, size_t t, vc *column, const size_t order)
{
    UNROLLED_IF_SHORT (size_t m = 0; m < order; m++)
        column[m] = c_load(x, m * order + t);
}

/* Adds, to the samples y[n] of one slot, the sum over `senders` antennas m of h[m][n] column[m]. */
INLINE void send_slot(vc columns[STRIPS][DM_MAX_ENTRIES], const vf *h, vf *y, size_t rx,
                      const size_t senders)
{
    enum { VECTORS = 2 * STRIPS }; /* the vectors in one complex number of a block */
    for (size_t n = 0; n < rx; n++, h += VECTORS, y += VECTORS)
        UNROLLED (size_t part = 0; part < STRIPS; part++) {
            vc sum = {y[part], y[STRIPS + part]};
            UNROLLED_IF_SHORT (size_t m = 0; m < senders; m++) {
                const vf *gain = h + m * rx * VECTORS + part;
                sum = c_mul_add((vc){gain[0], gain[STRIPS]}, columns[part][m], sum);
            }
            y[part] = sum.re;
            y[STRIPS + part] = sum.im;
        }
}

/* The form in which a tile holds the sent matrices. */
typedef struct {
    bool is_diagonal;
    size_t factors; /* of a Kronecker product; 0 for a matrix that is listed */
    size_t order;
} form;

INLINE void send_all(const dm_transmit_args *a, const form x)
{
    const size_t order = x.order, rx = a->rx, rows = dm_matrix_rows(&a->code);
    for (size_t block = 0; block < a->blocks; block++)
        for (size_t symbol = 0; symbol < a->count * order; symbol++) {
            const size_t t = symbol % order, first_sender = x.is_diagonal ? t : 0;
            vc columns[STRIPS][DM_MAX_ENTRIES];
            UNROLLED (size_t part = 0; part < STRIPS; part++) {
                const vrow *matrix = strip_in(a->matrices, block, part) + symbol / order * rows;
                if (x.is_diagonal)
                    columns[part][0] = c_load(matrix, t);
                else if (x.factors)
                    weyl_column(matrix, t, columns[part], x.factors);
                else
                    listed_column(matrix, t, columns[part], order);
            }
            const vrow *h =
                strip_in(a->channel, block, 0) + 2 * (symbol * order + first_sender) * rx;
            vrow *y = strip_in(a->samples, block, 0) + 2 * symbol * rx;
            send_slot(columns, &h->f, &y->f, rx, x.is_diagonal ? 1 : order);
        }
}

INLINE void send_weyl(const dm_transmit_args *a)
{
    if (a->code.factors == 1)
        send_all(a, (form){.factors = 1, .order = 2});
    else if (a->code.factors == 2)
        send_all(a, (form){.factors = 2, .order = 4});
    else
        send_all(a, (form){.factors = 3, .order = 8});
}

void KERNEL(transmit_by_symbol)(const dm_transmit_args *args)
{
    const dm_transmit_args a = *args;
    const size_t order = (size_t)a.code.slots;
    switch (a.code.family) {
    case DM_FAMILY_CYCLIC: send_all(&a, (form){.is_diagonal = true, .order = order}); break;
    case DM_FAMILY_ALAMOUTI: send_all(&a, (form){.order = 2}); break;
    case DM_FAMILY_WEYL: send_weyl(&a); break;
    case DM_FAMILY_UNITARY: send_all(&a, (form){.order = order}); break;
    }
}
