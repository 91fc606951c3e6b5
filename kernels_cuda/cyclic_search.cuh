// The search of kernels_cpu/cyclic_search.h, in which the sums C and S of a quarter of the words
// score them all. A CUDA block brings the code's table through shared memory, a part at a time. All
// its threads then read the same entry, which is a broadcast. So every thread of the CUDA block
// must take part in a search.
#pragma once

#include "kernels_cuda/device.cuh"

#include <type_traits>

namespace dm
{

// Copies `count` rows of the code's table, from row `first` on, to shared memory. The whole CUDA
// block takes part.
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

    // Scores `count` rows of the table. If every u is odd, a negative C stands for the word half of
    // the code's size further on. Otherwise those words need a second pass, with the entries of z
    // whose u is odd negated, and with `first` raised by half of the size.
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

// Returns the word that maximises Re of the sum over k of z[k] times the word's symbol k. Each z
// past the code's entries must be zero.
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

    // Fills the table. Every thread of the CUDA block must call this before a search.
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

// Adds one antenna's term to z, for a thread of an Alamouti detector. With the earlier samples a
// and the later b, the term is b0* a0 + a1* b1 for the first word, and b0* a1 - a0* b1 for the
// second.
DEVICE Complex combine(const Complex earlier[2], const Complex later[2], bool second, Complex z)
{
    z = mul_add(conj(later[0]), second ? earlier[1] : earlier[0], z);
    return mul_add(conj(second ? earlier[0] * -1.0F : earlier[1]), later[1], z);
}

// About the operations of one thread's correlation and search.
inline double search_operations(const dm_detect_args &a)
{
    const double entries = a.code.entries == 1 ? 1 : DM_MAX_ENTRIES;
    return entries * (16.0 * static_cast<double>(a.rx) + 2.0 * a.code.size);
}

// Calls `with` on a compile-time constant: the least of the compiled numbers of entries that holds
// the code.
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
