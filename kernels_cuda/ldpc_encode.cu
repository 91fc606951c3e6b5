// The LDPC encoder. A thread takes one codeword of four frames, and a half-warp shares each step.
#include "kernels_cuda/device.cuh"

namespace dm
{

DEVICE uint4 operator^(uint4 a, uint4 b)
{
    return make_uint4(a.x ^ b.x, a.y ^ b.y, a.z ^ b.z, a.w ^ b.w);
}

DEVICE uint4 operator&(uint4 a, unsigned mask)
{
    return make_uint4(a.x & mask, a.y & mask, a.z & mask, a.w & mask);
}

DEVICE uint4 operator>>(uint4 a, unsigned by)
{
    return make_uint4(a.x >> by, a.y >> by, a.z >> by, a.w >> by);
}

DEVICE uint4 operator<<(uint4 a, unsigned by)
{
    return make_uint4(a.x << by, a.y << by, a.z << by, a.w << by);
}

__global__ void ldpc_encode_kernel(Extent extent, ARGS(dm_ldpc_encode_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const dm_ldpc_encoder &encoder = a.encoder;
    const size_t cells = dm_cells_for_bits(encoder.k);
    const WideFrame message(dm_skip(a.messages, at.piece * cells), at);
    const WideFrame slate(dm_skip(a.slates, at.piece * encoder.slate_cells), at);
    for (size_t i = 0; i < encoder.slate_cells; i++)
        slate[i] = i < cells ? message[i] : make_uint4(0, 0, 0, 0);
    slate[cells - 1] = slate[cells - 1] & UINT32_MAX >> (32 * cells - encoder.k);
    for (size_t step = 0; step < encoder.length;) {
        const unsigned target = __ldg(encoder.steps + step);
        const size_t end = step + 2 + __ldg(encoder.steps + step + 1);
        uint4 sum = make_uint4(0, 0, 0, 0);
        for (step += 2; step < end; step++) {
            const unsigned source = __ldg(encoder.steps + step);
            sum = sum ^ slate[source / 32] >> source % 32;
        }
        slate[target / 32] = slate[target / 32] ^ (sum & 1) << target % 32;
    }
}

void ldpc_encode(dm_queue *queue, const dm_ldpc_encode_args *a)
{
    launch(queue,
           Work{.name = "ldpc_encode",
                .blocks = a->blocks,
                .pieces = a->count,
                .frames_per_thread = WIDE,
                .operations = FEW_OPERATIONS + 16.0 * a->encoder.length},
           ldpc_encode_kernel, *a);
}

} // namespace dm
