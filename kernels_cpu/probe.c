/* The fastest that this instruction set multiplies, reads and writes: the roofline's bounds. */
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

INLINE void read_rows(const vu *data, size_t rows, vu *out)
{
    vu sums[4] = {0};
    for (size_t i = 0; i < rows * STRIPS; i += 4)
        UNROLLED (size_t j = 0; j < 4; j++)
            sums[j] ^= data[i + j];
    UNROLLED (size_t j = STRIPS; j < 4; j++)
        sums[j % STRIPS] ^= sums[j];
    UNROLLED (size_t j = 0; j < STRIPS; j++)
        out[j] = sums[j];
}

INLINE void write_rows(vu *data, size_t rows, const vu *value)
{
    vu row[STRIPS];
    memcpy(row, value, sizeof row);
    for (size_t i = 0; i < rows * STRIPS; i += 4)
        UNROLLED (size_t j = 0; j < 4; j++)
            data[i + j] = row[j % STRIPS];
}

void KERNEL(probe)(dm_queue *queue, const dm_probe_args *args)
{
    const dm_probe_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s += a.probe == DM_PROBE_FMA ? 1 : STRIPS)
        if (a.probe == DM_PROBE_FMA)
            strip(a.out, s)->f = iterate(strip(a.data, s), a.size);
        else if (a.probe == DM_PROBE_READ)
            read_rows(&strip(a.data, s)->u, a.size, &strip(a.out, s)->u);
        else
            write_rows(&strip(a.data, s)->u, a.size, &strip(a.out, s)->u);
}
