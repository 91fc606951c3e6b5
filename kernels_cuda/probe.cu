// The fastest that the device multiplies, reads and writes a tile: the roofline's bounds.
#include "kernels_cuda/device.cuh"

namespace dm
{

DEVICE unsigned add_around(const Frame &data, unsigned rounds)
{
    unsigned x[DM_PROBE_CHAINS], all = 0;
#pragma unroll
    for (unsigned c = 0; c < DM_PROBE_CHAINS; c++)
        x[c] = data[c].u;
    for (unsigned round = 0; round < rounds; round++) {
#pragma unroll
        for (unsigned c = 0; c < DM_PROBE_CHAINS; c++)
            x[c] += x[(c + 1) % DM_PROBE_CHAINS];
    }
#pragma unroll
    for (const unsigned value : x)
        all ^= value;
    return all;
}

__global__ void probe_kernel(Extent extent, ARGS(dm_probe_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Frame data(a.data, at);
    const unsigned size = a.size;
    dm_cell &out = Frame(a.out, at)[0];
    if (a.probe == DM_PROBE_FMA) {
        float x[DM_PROBE_CHAINS], sum = 0;
#pragma unroll
        for (unsigned c = 0; c < DM_PROBE_CHAINS; c++)
            x[c] = data[c].f;
#pragma unroll 16
        for (unsigned round = 0; round < size; round++) {
#pragma unroll
            for (float &value : x)
                value = fmaf(value, 0.5F, 0.5F);
        }
#pragma unroll
        for (const float value : x)
            sum += value;
        out.f = sum;
    } else if (a.probe == DM_PROBE_ADD) {
        out.u = add_around(data, size);
    } else if (a.probe == DM_PROBE_READ) {
        unsigned sum = 0;
#pragma unroll 8
        for (unsigned row = 0; row < size; row++)
            sum ^= data[row].u;
        out.u = sum;
    } else {
        const unsigned value = out.u;
#pragma unroll 8
        for (unsigned row = 0; row < size; row++)
            data[row].u = value;
    }
}

void probe(dm_queue *queue, const dm_probe_args *a)
{
    launch(queue,
           Work{.name = "probe",
                .blocks = a->blocks,
                .pieces = 1,
                .operations = static_cast<double>(a->size * DM_PROBE_CHAINS)},
           probe_kernel, *a);
}

} // namespace dm
