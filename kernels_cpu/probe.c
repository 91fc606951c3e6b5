/* Loops that multiply, add, read and write as fast as this instruction set can. They give the
 * roofline its bounds. */
#include "kernels_cpu/simd.h"

/* Twelve independent chains cover the latency of two pipelines. */
INLINE vf iterate(const vrow *data, size_t rounds)
{
    vf x[DM_PROBE_CHAINS], sum = splat(0);
    UNROLLED (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        x[c] = data[c].f;
    for (size_t round = 0; round < rounds; round++)
        UNROLLED (size_t c = 0; c < DM_PROBE_CHAINS; c++)
            x[c] = mul_add(x[c], splat(0.5F), splat(0.5F));
    UNROLLED (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        sum += x[c];
    return sum;
}

/* Whole numbers add on every vector pipeline, so no other operation is quicker. */
INLINE vu add_around(const vrow *data, size_t rounds)
{
    vu x[DM_PROBE_CHAINS], all = splat_u(0);
    UNROLLED (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        x[c] = data[c].u;
    for (size_t round = 0; round < rounds; round++)
        UNROLLED (size_t c = 0; c < DM_PROBE_CHAINS; c++)
            x[c] += x[(c + 1) % DM_PROBE_CHAINS];
    UNROLLED (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        all ^= x[c];
    return all;
}

/* Four rows at a time, `apart` vectors from each other, and then on by `step`. */
INLINE void sweep(const dm_probe_args *a, size_t apart, size_t step)
{
    for (size_t s = 0; s < a->blocks * STRIPS; s += STRIPS) {
        vu *data = &strip(a->data, s)->u, *out = &strip(a->out, s)->u;
        vu *const end = data + a->size / 4 * step;
        vu rows[2 * STRIPS] = {0};
        if (a->probe == DM_PROBE_READ) {
            for (; data < end; data += step)
                UNROLLED (size_t j = 0; j < (size_t)4 * STRIPS; j++)
                    rows[j % (2 * STRIPS)] ^= data[j / STRIPS * apart + j % STRIPS];
            UNROLLED (size_t j = 0; j < STRIPS; j++)
                out[j] = rows[j] ^ rows[STRIPS + j];
        } else {
            memcpy(rows, out, sizeof(dm_row));
            for (; data < end; data += step)
                UNROLLED (size_t j = 0; j < (size_t)4 * STRIPS; j++)
                    data[j / STRIPS * apart + j % STRIPS] = rows[j % STRIPS];
        }
    }
}

/* The near caches are fastest with one stream, and memory needs several to fill its queues. */
void KERNEL(probe)(dm_queue *queue, const dm_probe_args *args)
{
    const dm_probe_args a = *args;
    if (a.probe == DM_PROBE_FMA)
        for (size_t s = 0; s < a.blocks * STRIPS; s++)
            strip(a.out, s)->f = iterate(strip(a.data, s), a.size);
    else if (a.probe == DM_PROBE_ADD)
        for (size_t s = 0; s < a.blocks * STRIPS; s++)
            strip(a.out, s)->u = add_around(strip(a.data, s), a.size);
    else if (a.blocks * a.size * sizeof(dm_row) <= 4 << 20)
        sweep(&a, STRIPS, (size_t)4 * STRIPS);
    else
        sweep(&a, a.size / 4 * STRIPS, STRIPS);
}
