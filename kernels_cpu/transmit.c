/* Transmission on tiles. A built-in code's X is never written out in full: a diagonal costs one
 * product per sample, and transmit.h applies a Weyl matrix by its factors. The noise is already in
 * the samples, so adding it costs no pass of its own. */
#include "kernels_cpu/transmit.h"

INLINE void transmit_weyl(const dm_transmit_args *a, size_t s, const size_t factors,
                          const noise_path path)
{
    const size_t rows = (2 * a->rx) << factors;
    const vrow *x = strip(a->matrices, s), *h = strip(a->channel, s);
    vrow *y = strip(a->samples, s);
    const size_t count = a->count, rx = a->rx;
    if (factors > 1 && dm_has_pauli_factors(&a->code))
        for (size_t i = 0; i < count; i++)
            transmit_monomial(x + 8 * factors * i, h + i * rows, y + i * rows, rx, factors, path);
    else
        for (size_t i = 0; i < count; i++)
            transmit_kronecker(x + 8 * factors * i, h + i * rows, y + i * rows, rx, factors, path);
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

INLINE void transmit_diagonal(const dm_transmit_args *a, size_t block, const size_t rx,
                              const noise_path path)
{
    for (size_t slot = 0; slot < a->count * (size_t)a->code.entries; slot++)
        for (size_t i = slot * rx; i < (slot + 1) * rx; i++)
            UNROLLED (size_t part = 0; part < STRIPS; part++) {
                const vc symbol = c_load(strip_in(a->matrices, block, part), slot);
                vrow *y = strip_in(a->samples, block, part);
                const vc gain = gain_at(strip_in(a->channel, block, part), y, i, path);
                c_store(y, i, first_term(gain, symbol, y, i, path));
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

INLINE void transmit_any_diagonal(const dm_transmit_args *a, size_t block, const noise_path path)
{
    if (a->rx == 1)
        transmit_diagonal(a, block, 1, path);
    else
        transmit_diagonal(a, block, a->rx, path);
}

INLINE void transmit_any_alamouti(const dm_transmit_args *a, size_t block)
{
    if (a->rx == 1)
        transmit_alamouti(a, block, 1);
    else
        transmit_alamouti(a, block, a->rx);
}

INLINE void transmit_any_weyl(const dm_transmit_args *a, size_t block, const noise_path path)
{
    for (size_t s = block * STRIPS; s < (block + 1) * STRIPS; s++)
        if (a->code.factors == 1)
            transmit_weyl(a, s, 1, path);
        else if (a->code.factors == 2)
            transmit_weyl(a, s, 2, path);
        else
            transmit_weyl(a, s, 3, path);
}

/* The Weyl transmitter is not inlined, so that the compiler allocates its registers apart from
 * those of the other families' loops. */
__attribute__((noinline)) static void transmit_weyl_block(const dm_transmit_args *a, size_t block)
{
    transmit_any_weyl(a, block, NOISE_ADDED);
}

__attribute__((noinline)) static void transmit_with_turned_noise(const dm_transmit_args *args)
{
    const dm_transmit_args a = *args;
    for (size_t block = 0; block < a.blocks; block++)
        if (a.code.family == DM_FAMILY_WEYL)
            transmit_any_weyl(&a, block, NOISE_TURNED);
        else
            transmit_any_diagonal(&a, block, NOISE_TURNED);
}

INLINE void transmit_any_unitary(const dm_transmit_args *a, size_t block)
{
    for (size_t s = block * STRIPS; s < (block + 1) * STRIPS; s++)
        transmit_in_full(a, s);
}

void KERNEL(transmit)(dm_queue *queue, const dm_transmit_args *args)
{
    if (args->by_symbol) {
        KERNEL(transmit_by_symbol)(args);
        return;
    }
    if (args->turns_noise) {
        transmit_with_turned_noise(args);
        return;
    }
    const dm_transmit_args a = *args;
    for (size_t block = 0; block < a.blocks; block++)
        switch (a.code.family) {
        case DM_FAMILY_CYCLIC: transmit_any_diagonal(&a, block, NOISE_ADDED); break;
        case DM_FAMILY_ALAMOUTI: transmit_any_alamouti(&a, block); break;
        case DM_FAMILY_WEYL: transmit_weyl_block(args, block); break;
        case DM_FAMILY_UNITARY: transmit_any_unitary(args, block); break;
        }
}
