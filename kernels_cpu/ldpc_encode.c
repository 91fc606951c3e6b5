/* The LDPC encoder. The bits stay packed, so that a block's slate fits the L1 cache, and each step
 * is read once for all sixteen lanes. */
#include "kernels_cpu/simd.h"

INLINE void run_steps(const dm_ldpc_encoder *encoder, vu *slate)
{
    const uint32_t *step = encoder->steps, *end = step + encoder->length;
    while (step < end) {
        const uint32_t target = step[0], *source = step + 2;
        vu sum[STRIPS] = {0};
        for (step = source + step[1]; source < step; source++)
            UNROLLED (size_t p = 0; p < STRIPS; p++)
                sum[p] ^= slate[*source / 32 * STRIPS + p] >> *source % 32;
        UNROLLED (size_t p = 0; p < STRIPS; p++)
            slate[target / 32 * STRIPS + p] ^= (sum[p] & 1) << target % 32;
    }
}

void KERNEL(ldpc_encode)(dm_queue *queue, const dm_ldpc_encode_args *a)
{
    const dm_ldpc_encoder encoder = a->encoder;
    const size_t cells = dm_cells_for_bits(encoder.k);
    const uint32_t last_cell_mask = UINT32_MAX >> (32 * cells - encoder.k);
    for (size_t block = 0; block < a->blocks; block++)
        for (size_t c = 0; c < a->count; c++) {
            vrow *slate = strip_in(a->slates, block, 0) + c * encoder.slate_cells;
            memcpy(slate, strip_in(a->messages, block, 0) + c * cells, cells * sizeof *slate);
            memset(slate + cells, 0, (encoder.slate_cells - cells) * sizeof *slate);
            UNROLLED (size_t p = 0; p < STRIPS; p++)
                strip_in(a->slates, block, p)[c * encoder.slate_cells + cells - 1].u &=
                    last_cell_mask;
            run_steps(&encoder, &slate->u);
        }
}
