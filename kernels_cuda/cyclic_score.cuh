// Scores the words of a cyclic code as kernels_cpu/cyclic_search.h does: the sums C and S of a
// quarter of the words score them all. Each row of the code's table gives one C and one S.
#pragma once

#include "kernels_cuda/device.cuh"

namespace dm
{

// The rows of the table of a code that has bits.
DEVICE unsigned quarter_rows(const dm_codebook &code)
{
    return code.size / 4 + 1;
}

// Entry k of a row of the code's table. A k past the code's entries gives another of the entries.
DEVICE Complex code_entry(const dm_codebook &code, unsigned row, unsigned k)
{
    const unsigned entries = code.entries;
    const unsigned place = k < entries ? code.place[k] : 0;
    return table_entry(&dm_code_rows(&code)->f, row * entries + place);
}

template <unsigned ENTRIES>
struct alignas(ENTRIES % 2 ? 8 : 16) CodeRow {
    Complex at[ENTRIES];

    // The row's C as the real part, and its S as the imaginary part.
    DEVICE Complex sums(const Complex *z) const
    {
        Complex sum = {};
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++)
            sum = {fmaf(z[k].re, at[k].re, sum.re), fmaf(z[k].im, at[k].im, sum.im)};
        return sum;
    }
};

// Copies `count` rows of the code's table, from row `first` on, to shared memory. Rows past the
// table's end repeat its last row. The whole CUDA block takes part.
template <unsigned ENTRIES>
DEVICE void fetch_rows(const dm_codebook &code, unsigned first, unsigned count,
                       CodeRow<ENTRIES> *table)
{
#pragma unroll 1
    for (unsigned i = threadIdx.x; i < count * ENTRIES; i += THREADS) {
        const unsigned row = min(first + i / ENTRIES, dm_code_row_count(&code) - 1);
        table[i / ENTRIES].at[i % ENTRIES] = code_entry(code, row, i % ENTRIES);
    }
}

// The score of the best word that a row stands for. If every u is odd, a negative C stands for the
// word half of the code's size further on. Otherwise those words need a second pass over the table,
// with the entries of z whose u is odd negated.
DEVICE float row_score(Complex sums, bool all_odd)
{
    return (all_odd ? fabsf(sums.re) : sums.re) + fabsf(sums.im);
}

// The first row of the greatest score among those that it has been shown.
struct BestRow {
    float score = -INFINITY;
    unsigned row = 0; // in a second pass, raised by half of the code's size
    Complex sums = {};

    DEVICE void consider(unsigned its_row, Complex its_sums, bool all_odd)
    {
        const float its_score = row_score(its_sums, all_odd);
        if (its_score > score)
            *this = {.score = its_score, .row = its_row, .sums = its_sums};
    }

    DEVICE unsigned word(const dm_codebook &code, bool all_odd) const
    {
        const bool is_half_way_on = all_odd && sums.re < 0;
        const unsigned forward = row + (is_half_way_on ? code.size / 2 : 0);
        const bool is_mirrored = (sums.im > 0) != is_half_way_on;
        const unsigned l = (is_mirrored ? 0 - forward : forward) & (code.size - 1);
        return code.gray ? l ^ l >> 1 : l;
    }

    // In a code without bits, a row stands for its own word and for that word's mirror image.
    DEVICE unsigned word_of_any_size(const dm_codebook &code) const
    {
        return sums.im > 0 ? code.size - row : row;
    }
};

// A code of up to 256 words and with every u odd, whose table stays in shared memory.
template <unsigned ENTRIES>
struct SmallCode {
    static constexpr unsigned MAX_SIZE = 256;
    CodeRow<ENTRIES> table[MAX_SIZE / 4 + 1];

    static bool holds(const dm_codebook &code)
    {
        return code.entries == ENTRIES && code.odd == code.entries && code.size <= MAX_SIZE;
    }

    // Fills the table. Every thread of the CUDA block must call this before a search.
    DEVICE void fetch(const dm_codebook &code)
    {
        fetch_rows(code, 0, quarter_rows(code), table);
        __syncthreads();
    }

    // Returns the word that maximises Re of the sum over k of z[k] times the word's symbol k.
    DEVICE unsigned search(const dm_codebook &code, const Complex *z) const
    {
        const Complex first = table[0].sums(z);
        BestRow best = {.score = row_score(first, true), .sums = first};
#pragma unroll 1
        for (unsigned row = 1; row < quarter_rows(code); row++)
            best.consider(row, table[row].sums(z), true);
        return best.word(code, true);
    }
};

// What one antenna has of the two slots of an Alamouti matrix.
struct Slots {
    Complex at[2];
};

// Adds one antenna's term to z, for a thread of an Alamouti detector. With the earlier samples a
// and the later b, the term is b0* a0 + a1* b1 for the first word, and b0* a1 - a0* b1 for the
// second.
DEVICE Complex combine(Slots earlier, Slots later, bool second, Complex z)
{
    z = mul_add(conj(later.at[0]), second ? earlier.at[1] : earlier.at[0], z);
    return mul_add(conj(second ? earlier.at[0] * -1.0F : earlier.at[1]), later.at[1], z);
}

} // namespace dm
