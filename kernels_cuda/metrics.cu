// The metric of every word. A CUDA block takes a range of the words of one list in sixteen frames,
// whose correlations stay in shared memory.
#include "kernels_cuda/correlate.cuh"
#include "kernels_cuda/encode.cuh"

namespace dm
{

constexpr unsigned WORDS_PER_BLOCK = 512;

// One frame's correlations, conjugated: a metric is their real dot product with the word.
struct Correlations {
    const Complex (*all)[DM_LANES];
    unsigned lane;

    DEVICE Complex operator[](unsigned term) const { return all[term][lane]; }
};

DEVICE float dot_add(Complex a, Complex b, float sum)
{
    return fmaf(a.im, b.im, fmaf(a.re, b.re, sum));
}

DEVICE Complex alamouti_term(const dm_metrics_args &a, Place at, unsigned list, unsigned term)
{
    const size_t entry = at.piece * a.grid.item + term * a.grid.entry;
    const Complex own = correlation(a, at, entry, list, 0);
    const Complex other = conj(correlation(a, at, entry, 1 - list, 1));
    return (list ? own - other : own + other) * 0.707106781F;
}

DEVICE Complex term_of(const dm_metrics_args &a, Place at, unsigned list, unsigned term)
{
    const size_t first = at.piece * a.grid.item;
    const unsigned order = a.code.slots;
    switch (a.code.family) {
    case DM_FAMILY_CYCLIC: return correlation(a, at, first, term, term);
    case DM_FAMILY_ALAMOUTI: return alamouti_term(a, at, list, term);
    case DM_FAMILY_WEYL:
    case DM_FAMILY_UNITARY: return correlation(a, at, first, term / order, term % order);
    }
    __builtin_unreachable();
}

// The sum of c* times the Kronecker product of the last FACTORS, over the square from `corner` on.
template <unsigned FACTORS>
DEVICE Complex kronecker_sum(Correlations c, const Complex (*factors)[4], unsigned corner,
                             unsigned order)
{
    if constexpr (FACTORS == 0) {
        return conj(c[corner]);
    } else {
        Complex sum = {};
#pragma unroll
        for (unsigned e = 0; e < 4; e++) {
            const unsigned quadrant = corner + ((e / 2 * order + e % 2) << (FACTORS - 1));
            sum = mul_add(kronecker_sum<FACTORS - 1>(c, factors + 1, quadrant, order),
                          factors[0][e], sum);
        }
        return sum;
    }
}

DEVICE float weyl_metric(const dm_codebook &code, Correlations c, unsigned word)
{
    const unsigned letters = __ldg(&dm_weyl_letters(&code)[word].u);
    Complex factors[3][4];
#pragma unroll
    for (unsigned f = 0; f < 3; f++) {
        const unsigned element = weyl_product(code, 0, letters >> 8 * f & 0xFF);
#pragma unroll
        for (unsigned e = 0; e < 4; e++)
            factors[f][e] = weyl_entry(code, element, e);
    }
    if (code.factors == 1)
        return kronecker_sum<1>(c, factors, 0, 2).re;
    return code.factors == 2 ? kronecker_sum<2>(c, factors, 0, 4).re
                             : kronecker_sum<3>(c, factors, 0, 8).re;
}

DEVICE float metric_of(const dm_codebook &code, Correlations c, unsigned terms, unsigned word)
{
    float sum = 0;
    switch (code.family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI:
        for (unsigned k = 0; k < terms; k++)
            sum = dot_add(c[k], symbol_of(code, on_circle(code, unlabel(code, word)), code.u[k]),
                          sum);
        break;
    case DM_FAMILY_WEYL: sum = weyl_metric(code, c, word); break;
    case DM_FAMILY_UNITARY:
        for (unsigned k = 0; k < terms; k++)
            sum = dot_add(c[k], table_entry(&dm_unitary_word(&code, word)->f, k), sum);
        break;
    }
    return sum;
}

template <unsigned TERMS>
__global__ void __launch_bounds__(THREADS, 1)
    metrics_kernel(Extent extent, ARGS(dm_metrics_args) a, unsigned terms, unsigned word_ranges)
{
    __shared__ Complex shared[TERMS][DM_LANES];
    const unsigned lists = dm_metric_lists(&a.code), words = 1U << dm_list_bits(&a.code),
                   count = a.count;
    const unsigned first = cuda_block(extent) % word_ranges * WORDS_PER_BLOCK,
                   list = cuda_block(extent) / word_ranges % lists;
    const unsigned pair = cuda_block(extent) / word_ranges / lists, worker = threadIdx.x / DM_LANES;
    const Place at = {pair / count, threadIdx.x % DM_LANES, pair % count, true};
    for (unsigned term = worker; term < terms; term += WORKERS_OF_FRAME)
        shared[term][at.lane] = term_of(a, at, list, term);
    __syncthreads();
    const size_t row = (size_t{at.piece} * lists + list) * words;
    for (unsigned word = first + worker; word < min(first + WORDS_PER_BLOCK, words);
         word += WORKERS_OF_FRAME)
        Frame(a.words, at)[row + word].f = metric_of(a.code, {shared, at.lane}, terms, word);
}

void metrics(dm_queue *queue, const dm_metrics_args *a)
{
    const unsigned terms = dm_metric_terms(&a->code);
    const unsigned word_ranges = divide_up(size_t{1} << dm_list_bits(&a->code), WORDS_PER_BLOCK);
    const Grid grid = {.name = "metrics",
                       .cuda_blocks =
                           a->blocks * a->count * dm_metric_lists(&a->code) * word_ranges,
                       .operations = FEW_OPERATIONS + 2048.0 * terms};
    launch_grid(queue, grid, terms <= 64 ? metrics_kernel<64> : metrics_kernel<256>, *a, terms,
                word_ranges);
}

} // namespace dm
