// Detection and synthesis as matrix products. The detectors are given their correlations for
// nothing, while ours have to form them.
#include "bench/peers/peers.h"

#include <cblas.h>

namespace peers
{
namespace
{

void multiply(int m, int n, int k, const float *a, const float *b, float *c)
{
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, k, 1, a, k, b, n, 0, c, n);
}

// Down the columns of scores[words][batch], which vectorises across the batch.
inline __attribute__((always_inline)) void argmax(const float *scores, int words, int batch,
                                                  int *best)
{
    constexpr int STRIP = 32;
    for (int first = 0; first < batch; first += STRIP) {
        float top[STRIP];
        int index[STRIP] = {};
        for (int i = 0; i < STRIP; i++)
            top[i] = scores[first + i];
        for (int word = 1; word < words; word++) {
            const float *row = scores + static_cast<ptrdiff_t>(word) * batch + first;
            for (int i = 0; i < STRIP; i++) {
                const int better = -static_cast<int>(row[i] > top[i]);
                index[i] = (word & better) | (index[i] & ~better);
                top[i] = row[i] > top[i] ? row[i] : top[i];
            }
        }
        for (int i = 0; i < STRIP; i++)
            best[first + i] = index[i];
    }
}

#ifdef __x86_64__
#define FOR(isa) __attribute__((target(isa)))
#else
#define FOR(isa)
#endif

FOR("avx2,fma") void argmax_narrow(const float *scores, int words, int batch, int *best)
{
    argmax(scores, words, batch, best);
}

FOR("avx512f,avx512dq,avx512bw,avx512vl")
void argmax_wide(const float *scores, int words, int batch, int *best)
{
    argmax(scores, words, batch, best);
}

// A job of c = a b.
JobPointer product(double items, int m, int n, int k,
                   const std::function<void(const float *)> &then = nullptr)
{
    const auto a = random_floats(static_cast<size_t>(m) * k),
               b = random_floats(static_cast<size_t>(k) * n);
    const auto c = random_floats(static_cast<size_t>(m) * n);
    return std::make_unique<Loop>(items, [=] {
        multiply(m, n, k, a.get(), b.get(), c.get());
        if (then)
            then(c.get());
    });
}

} // namespace

std::string blas_version()
{
    openblas_set_num_threads(1);
    return openblas_get_config();
}

// 256 words of 64 complex numbers; not even the argmax is counted.
JobPointer blas_weyl(int batch)
{
    return product(batch, 256, batch, 128);
}

// 26 matrices of 8x8 from 60.
JobPointer blas_synthesis(int frames, bool transposed)
{
    const double items = 26.0 * 64 * frames;
    return transposed ? product(items, 128 * frames, 26, 60) : product(items, 26, 128 * frames, 60);
}

JobPointer blas_cyclic(int words, int batch, bool wide)
{
    const auto best = std::make_shared<std::vector<int>>(batch);
    return product(batch, words, batch, 8, [=](const float *scores) {
        (wide ? argmax_wide : argmax_narrow)(scores, words, batch, best->data());
    });
}

} // namespace peers
