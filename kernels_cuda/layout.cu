#include "kernels_cuda/device.cuh"

namespace dm
{

__global__ void remap_kernel(Extent extent, ARGS(dm_remap_args) a)
{
    const Place at = place<WIDE>(extent);
    if (!at.inside)
        return;
    const int index = __ldg(a.index + at.piece);
    const WideFrame out(a.out, at);
    const Wide z = a.add ? out.load(at.piece) : Wide{};
    out.store(at.piece, index < 0 ? z : mul_add(WideFrame(a.in, at).load(index), a.scale, z));
}

void remap(dm_queue *queue, const dm_remap_args *a)
{
    launch(
        queue,
        Work{.name = "remap", .blocks = a->blocks, .pieces = a->count, .frames_per_thread = WIDE},
        remap_kernel, *a);
}

__global__ void copy_kernel(Extent extent, ARGS(dm_copy_args) a)
{
    const Place at = place<WIDE>(extent);
    if (at.inside)
        WideFrame(a.out, at)[at.piece] = WideFrame(a.in, at)[at.piece];
}

void copy(dm_queue *queue, const dm_copy_args *a)
{
    launch(queue,
           Work{.name = "copy", .blocks = a->blocks, .pieces = a->rows, .frames_per_thread = WIDE},
           copy_kernel, *a);
}

// The two sides of a transposition, for one of a frame's cells. `plain_cell` is null if the plain
// side has no such frame.
DEVICE dm_cell *plain_cell(const dm_pack_args &a, size_t frame, size_t cell)
{
    return frame < a.frames ? a.plain + frame * a.cells + cell : nullptr;
}

DEVICE dm_cell *tile_cell(const dm_pack_args &a, size_t frame, size_t cell)
{
    return dm_at(a.tile, frame, cell);
}

DEVICE dm_cell *plain_cell(const dm_replay_args &a, size_t frame, size_t cell)
{
    const size_t entry =
        (a.first_entry + frame / DM_LANES * a.block_step + frame % DM_LANES * a.lane_step) %
        a.entries;
    return const_cast<dm_cell *>(a.table) + entry * a.pitch + cell; // which is only read
}

DEVICE dm_cell *tile_cell(const dm_replay_args &a, size_t frame, size_t cell)
{
    return dm_at(a.out, frame, cell);
}

// A CUDA block turns 16 frames by 32 cells in shared memory, so that both sides are coalesced. The
// two spare columns spread a warp's sixteen frames by two cells over all 32 banks.
template <bool PACKING, typename Args>
__global__ void transpose_kernel(Extent extent, ARGS(Args) a, unsigned patches)
{
    __shared__ unsigned patch[DM_LANES][WARP + 2];
    const unsigned block = cuda_block(extent) / patches;
    const size_t first_cell = size_t{cuda_block(extent) % patches} * WARP;
#pragma unroll
    for (unsigned side = 0; side < 2; side++) {
        const bool on_plain = (side == 0) == PACKING;
        for (unsigned i = threadIdx.x; i < DM_LANES * WARP; i += THREADS) {
            const unsigned lane = on_plain ? i / WARP : i % DM_LANES,
                           offset = on_plain ? i % WARP : i / DM_LANES;
            const size_t frame = size_t{block} * DM_LANES + lane, cell = first_cell + offset;
            dm_cell *there = nullptr;
            if (cell < a.cells)
                there = on_plain ? plain_cell(a, frame, cell) : tile_cell(a, frame, cell);
            if (side == 0)
                patch[lane][offset] = there ? there->u : 0;
            else if (there)
                there->u = patch[lane][offset];
        }
        if (side == 0)
            __syncthreads();
    }
}

template <bool PACKING, typename Args>
void transpose(dm_queue *queue, const char *name, size_t blocks, const Args &a)
{
    const size_t patches = divide_up(a.cells, WARP);
    launch_grid(queue, Grid{.name = name, .cuda_blocks = blocks * patches},
                transpose_kernel<PACKING, Args>, a, static_cast<unsigned>(patches));
}

void pack(dm_queue *queue, const dm_pack_args *a)
{
    transpose<true>(queue, "pack", dm_blocks_for(a->frames), *a);
}

void unpack(dm_queue *queue, const dm_pack_args *a)
{
    transpose<false>(queue, "unpack", dm_blocks_for(a->frames), *a);
}

void replay(dm_queue *queue, const dm_replay_args *a)
{
    transpose<true>(queue, "replay", a->blocks, *a);
}

} // namespace dm
