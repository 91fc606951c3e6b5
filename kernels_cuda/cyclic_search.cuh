// The search of kernels_cpu/cyclic_search.h: C and S over a quarter of the words score them all.
// The block brings the table through shared memory a stretch at a time, and every thread then
// reads the same entry, which is a broadcast. So every thread of a block must call it.
#pragma once

#include "kernels_cuda/device.cuh"

#include <type_traits>

namespace dm
{

// The word that maximises Re sum over k of z[k] symbol k. The z past the code's entries are zero.
template <unsigned ENTRIES>
DEVICE unsigned search_code(const dm_codebook &code, Complex *z)
{
    constexpr unsigned ROWS = 512 / ENTRIES;
    __shared__ Complex table[ROWS][ENTRIES];
    const unsigned entries = code.entries, rows = code.size / 4 + 1;
    const bool all_odd = code.odd == code.entries;
    float best = -INFINITY;
    unsigned word = 0;
    // With every u odd, a negative C stands for the half turn. Otherwise that is a second pass.
    for (unsigned turn = 0; turn <= (all_odd ? 0 : code.size / 2); turn += code.size / 2) {
        for (unsigned first = 0; first < rows; first += ROWS) {
            const unsigned count = rows - first < ROWS ? rows - first : ROWS;
            __syncthreads();
            for (unsigned i = threadIdx.x; i < count * ENTRIES; i += THREADS) {
                const unsigned k = i % ENTRIES;
                const dm_cell *pair =
                    dm_quarter_code(&code) +
                    2 * ((first + i / ENTRIES) * entries + (k < entries ? code.place[k] : 0));
                table[i / ENTRIES][k] = {__ldg(&pair[0].f), __ldg(&pair[1].f)};
            }
            __syncthreads();
            for (unsigned row = 0; row < count; row++) {
                float c = 0, s = 0;
#pragma unroll
                for (unsigned k = 0; k < ENTRIES; k++) {
                    c = fmaf(z[k].re, table[row][k].re, c);
                    s = fmaf(z[k].im, table[row][k].im, s);
                }
                const float score = (all_odd ? fabsf(c) : c) + fabsf(s);
                if (score > best) {
                    const bool half = all_odd && c < 0;
                    const unsigned l = first + row + (half ? code.size / 2 : turn);
                    best = score;
                    word = (s > 0) != half ? 0 - l : l;
                }
            }
        }
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++)
            z[k] = z[k] * (code.u[k] % 2 ? -1.0F : 1.0F);
    }
    word &= code.size - 1;
    return code.gray ? word ^ word >> 1 : word;
}

// Calls `with` on the least of the compiled lengths that holds the code, as a constant.
template <typename Function>
void for_length(const dm_codebook &code, Function with)
{
    if (code.entries == 1)
        with(std::integral_constant<unsigned, 1>());
    else if (code.entries <= 4)
        with(std::integral_constant<unsigned, 4>());
    else if (code.entries <= 8)
        with(std::integral_constant<unsigned, 8>());
    else
        with(std::integral_constant<unsigned, DM_MAX_ENTRIES>());
}

} // namespace dm
