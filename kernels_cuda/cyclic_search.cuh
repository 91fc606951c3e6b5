// The search of kernels_cpu/cyclic_search.h: C and S over a quarter of the words score them all.
// The block brings the table through shared memory a part at a time, and every thread then
// reads the same entry, which is a broadcast. So every thread of a block must call it.
#pragma once

#include "kernels_cuda/device.cuh"

#include <type_traits>

namespace dm
{

// Rows first .. first + count of the code's table, which the whole CUDA block fetches.
template <unsigned ENTRIES>
DEVICE void fetch_rows(const dm_codebook &code, unsigned first, unsigned count,
                       Complex (*table)[ENTRIES])
{
    const unsigned entries = code.entries;
#pragma unroll 1
    for (unsigned i = threadIdx.x; i < count * ENTRIES; i += THREADS) {
        const unsigned k = i % ENTRIES, place = k < entries ? code.place[k] : 0;
        table[i / ENTRIES][k] =
            table_entry(&dm_quarter_code(&code)->f, (first + i / ENTRIES) * entries + place);
    }
}

struct BestWord {
    float score = -INFINITY;
    unsigned l = 0; // modulo the code's size

    // With every u odd, a negative C stands for the half turn. Otherwise that is a second pass,
    // with the odd entries of z negated, whose `first` is half of the size further on.
    template <unsigned ENTRIES>
    DEVICE void scan(const Complex (*table)[ENTRIES], unsigned first, unsigned count,
                     const Complex *z, unsigned size, bool all_odd)
    {
#pragma unroll 1
        for (unsigned row = 0; row < count; row++) {
            float c = 0, s = 0;
#pragma unroll
            for (unsigned k = 0; k < ENTRIES; k++) {
                c = fmaf(z[k].re, table[row][k].re, c);
                s = fmaf(z[k].im, table[row][k].im, s);
            }
            const float its_score = (all_odd ? fabsf(c) : c) + fabsf(s);
            const bool half = all_odd && c < 0;
            const unsigned forward = first + row + (half ? size / 2 : 0);
            const unsigned its_l = (s > 0) != half ? 0 - forward : forward;
            l = its_score > score ? its_l : l;
            score = fmaxf(its_score, score);
        }
    }

    DEVICE unsigned word(const dm_codebook &code) const
    {
        const unsigned index = l & (code.size - 1);
        return code.gray ? index ^ index >> 1 : index;
    }
};

// The word that maximises Re sum over k of z[k] symbol k. The z past the code's entries are zero.
template <unsigned ENTRIES>
DEVICE unsigned search_code(const dm_codebook &code, Complex *z)
{
    constexpr unsigned ROWS = 512 / ENTRIES;
    __shared__ Complex table[ROWS][ENTRIES];
    const unsigned rows = code.size / 4 + 1;
    const bool all_odd = code.odd == code.entries;
    BestWord best;
    for (unsigned turn = 0; turn <= (all_odd ? 0 : code.size / 2); turn += code.size / 2) {
        for (unsigned first = 0; first < rows; first += ROWS) {
            const unsigned count = rows - first < ROWS ? rows - first : ROWS;
            __syncthreads();
            fetch_rows(code, first, count, table);
            __syncthreads();
            best.scan(table, first + turn, count, z, code.size, all_odd);
        }
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++)
            z[k] = z[k] * (code.u[k] % 2 ? -1.0F : 1.0F);
    }
    return best.word(code);
}

// A code of up to 256 words and with every u odd, whose table stays in shared memory.
template <unsigned ENTRIES>
struct SmallCode {
    static constexpr unsigned MAX_SIZE = 256;
    Complex table[MAX_SIZE / 4 + 1][ENTRIES];

    static bool holds(const dm_codebook &code)
    {
        return code.entries == ENTRIES && code.odd == code.entries && code.size <= MAX_SIZE;
    }

    // Every thread of the CUDA block calls this first.
    DEVICE void fetch(const dm_codebook &code)
    {
        fetch_rows(code, 0, code.size / 4 + 1, table);
        __syncthreads();
    }

    DEVICE unsigned search(const dm_codebook &code, const Complex *z) const
    {
        BestWord best;
        best.scan(table, 0, code.size / 4 + 1, z, code.size, true);
        return best.word(code);
    }
};

// What a thread of an Alamouti detector adds for one antenna: the first word's b0* a0 + a1* b1, or
// the second's b0* a1 - a0* b1.
DEVICE Complex combine(const Complex earlier[2], const Complex later[2], bool second, Complex z)
{
    z = mul_add(conj(later[0]), second ? earlier[1] : earlier[0], z);
    return mul_add(conj(second ? earlier[0] * -1.0F : earlier[1]), later[1], z);
}

// Of one thread's correlation and search.
inline double search_operations(const dm_detect_args &a)
{
    const double entries = a.code.entries == 1 ? 1 : DM_MAX_ENTRIES;
    return entries * (16.0 * static_cast<double>(a.rx) + 2.0 * a.code.size);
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
