// The sent matrices of a fused Weyl link. Each is an element of a group, and is named exactly by
// one integer, in which 0 is the identity. PauliMatrix and WeylMatrix are two ways to do that, with
// the same members:
//
//   of_word(code, word)    the integer of a codeword
//   product(code, x, v)    the integer of the matrix x v
//   apply(row)             multiplies a row vector by the matrix
//   IS_THE_CODE            whether the codewords are the whole group
//   slot_of(m)             the slot of the sample that `apply` has left in row[m]
#pragma once

#include "kernels_cuda/encode.cuh"
#include "kernels_cuda/weyl.cuh"

namespace dm
{

// A power of i times a Kronecker product of Pauli matrices, which needs no table. Each factor is
// Z^z X^x, and has the two bits 2 x + z of the integer, with the last factor lowest. Z negates a
// column, and X exchanges two. Bit 6 negates the matrix, and bit 7 multiplies it by i.
template <unsigned FACTORS>
class PauliMatrix
{
public:
    static constexpr unsigned ORDER = 1U << FACTORS;

    // The 2x2 code of rate 1 lacks the powers of i. The 4x4 code's first factor is the identity,
    // and so is that of all its products.
    static constexpr bool IS_THE_CODE = FACTORS > 1;

    static DEVICE unsigned of_word(const dm_codebook & /*code*/, unsigned word)
    {
        return FACTORS == 3 ? word : word % 4 + word / 4 * MINUS;
    }

    // The product gains a sign for each X of x that must pass a Z of v, and one for i times i.
    static DEVICE unsigned product(const dm_codebook & /*code*/, unsigned x, unsigned v)
    {
        const unsigned signs = (x >> 1 & v & Z_BITS) | (x & v & TIMES_I);
        return x ^ v ^ (__popc(signs) & 1) * MINUS;
    }

    // Returns the word V for which `earlier` V = E `later`, where E is the matrix of the word
    // `turn`.
    static DEVICE unsigned word_between(const dm_codebook &code, unsigned earlier, unsigned turn,
                                        unsigned later)
    {
        const unsigned inverse = earlier ^ product(code, earlier, earlier); // a square is 1 or -1
        const unsigned v = product(code, inverse, product(code, of_word(code, turn), later));
        return FACTORS == 3 ? v : v % 4 + v / MINUS * 4;
    }

    DEVICE PauliMatrix(const dm_codebook & /*code*/, unsigned element)
        : exchanged_(even_bits(element >> 1))
    {
        const float sign = element & MINUS ? -1.0F : 1.0F;
        phases_[0] = element & TIMES_I ? Complex{0, sign} : Complex{sign, 0};
#pragma unroll
        for (unsigned f = 0; f < FACTORS; f++) {
            const float z = element >> 2 * f & 1 ? -1.0F : 1.0F;
#pragma unroll
            for (unsigned m = 0; m < 1U << f; m++)
                phases_[(1U << f) + m] = phases_[m] * z;
        }
    }

    DEVICE void apply(Complex *row) const
    {
#pragma unroll
        for (unsigned m = 0; m < ORDER; m++)
            row[m] = row[m] * phases_[m];
    }

    DEVICE unsigned slot_of(unsigned m) const
    {
        return m ^ exchanged_;
    }

private:
    static constexpr unsigned Z_BITS = 0x15, MINUS = 0x40, TIMES_I = 0x80;

    // Bits 0, 2 and 4, side by side.
    static DEVICE unsigned even_bits(unsigned bits)
    {
        return (bits & 1) | (bits >> 1 & 2) | (bits >> 2 & 4);
    }

    unsigned exchanged_;
    Complex phases_[ORDER]; // the one entry of each row that is not zero
};

// Any Kronecker product of elements of the Weyl group. Byte f of the integer is factor f.
template <unsigned FACTORS>
class WeylMatrix
{
public:
    static constexpr unsigned ORDER = 1U << FACTORS;
    static constexpr bool IS_THE_CODE = false;

    static DEVICE unsigned of_word(const dm_codebook &code, unsigned word)
    {
        return __ldg(&dm_weyl_letters(&code)[word].u);
    }

    static DEVICE unsigned product(const dm_codebook &code, unsigned x, unsigned v)
    {
        unsigned both = 0;
#pragma unroll
        for (unsigned f = 0; f < FACTORS; f++)
            both |= (weyl_product(code, x >> 8 * f & 0xFF, v >> 8 * f & 0xFF) & 0xFF) << 8 * f;
        return both;
    }

    DEVICE WeylMatrix(const dm_codebook &code, unsigned element)
    {
#pragma unroll
        for (unsigned f = 0; f < FACTORS; f++) {
            const unsigned factor = weyl_product(code, element >> 8 * f & 0xFF, 0);
#pragma unroll
            for (unsigned e = 0; e < 4; e++)
                entries_[4 * f + e] = weyl_entry(code, factor, e);
        }
    }

    DEVICE Complex load(unsigned index) const
    {
        return entries_[index];
    }
    DEVICE void apply(Complex *row) const
    {
        apply_factors<FACTORS>(*this, row);
    }
    DEVICE unsigned slot_of(unsigned m) const
    {
        return m;
    }

private:
    Complex entries_[4 * FACTORS];
};

} // namespace dm
