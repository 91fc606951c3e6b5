// The encoders' algebra, as on the CPU: integers for the groups, and a quaternion for Alamouti.
// Each thread reads another entry of a table, so the reads go through the read-only cache. Constant
// memory would serialise them.
#pragma once

#include "kernels_cuda/device.cuh"

namespace dm
{

// exp(j 2 pi index / size), in a code that has bits.
DEVICE Complex phasor(const dm_codebook &code, unsigned index)
{
    index &= code.size - 1;
    return {__ldg(&dm_cosines(&code)[index].f), __ldg(&dm_sines(&code)[index].f)};
}

// An index of the circle of a code of any size, taken modulo that size.
DEVICE unsigned on_circle(const dm_codebook &code, unsigned index)
{
    return dm_has_bits(&code) ? index & (code.size - 1) : index % code.size;
}

DEVICE unsigned unlabel(const dm_codebook &code, unsigned word)
{
    if (!code.gray)
        return word;
    word ^= word >> 1; // PSK has at most eight bits
    word ^= word >> 2;
    return word ^ word >> 4;
}

// exp(j 2 pi u l / size) in a code of any size, for an l below the size.
DEVICE Complex symbol_of(const dm_codebook &code, unsigned l, unsigned u)
{
    const unsigned index = on_circle(code, l * u);
    return {__ldg(&dm_cosines(&code)[index].f), __ldg(&dm_sines(&code)[index].f)};
}

// The product x v of two elements of the Weyl group, with its number in the low byte and its
// entries above that.
DEVICE unsigned weyl_product(const dm_codebook &code, unsigned x, unsigned v)
{
    return __ldg(&dm_weyl_products(&code)[v * DM_WEYL_GROUP + x].u);
}

// Entry e, in row-major order, of a result of weyl_product.
DEVICE Complex weyl_entry(const dm_codebook &code, unsigned product, unsigned e)
{
    const dm_cell *levels = dm_weyl_levels(&code);
    return {__ldg(&levels[product >> (8 + 6 * e) & 7].f),
            __ldg(&levels[product >> (11 + 6 * e) & 7].f)};
}

// An Alamouti matrix [top -bottom*; bottom top*].
struct Quaternion {
    Complex top = {1, 0}, bottom = {0, 0};

    // Multiplies by the word's matrix for the code entry u. The code must have bits.
    DEVICE void advance(const dm_codebook &code, unsigned word, unsigned u)
    {
        advance(phasor(code, unlabel(code, word >> code.bits / 2) * u),
                phasor(code, unlabel(code, word & (code.size - 1)) * u));
    }

    // Multiplies by the matrix of two symbols, and takes one Newton step back to norm 1.
    DEVICE void advance(Complex s1, Complex s2)
    {
        const float norm = mul_add(top, conj(top), bottom * conj(bottom)).re;
        const float scale = fmaf(norm, -0.5F, 1.5F) * 0.707106781F;
        const Complex new_top = (top * s1 - conj(bottom) * s2) * scale;
        bottom = mul_add(conj(top), s2, bottom * s1) * scale;
        top = new_top;
    }

    DEVICE Complex at(unsigned row, unsigned column) const
    {
        if (column == 0)
            return row ? bottom : top;
        return row ? conj(top) : Complex{-bottom.re, bottom.im};
    }
};

} // namespace dm
