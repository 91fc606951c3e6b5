// Detection and synthesis as matrix products. The Weyl and cyclic detectors are given their
// correlations for nothing, while ours have to form them.
#include "bench/peers/peers.h"

#include <cblas.h>

#include <cmath>

namespace peers
{
namespace
{

void call_openblas(int order, int form_a, int form_b, int m, int n, int k, float alpha,
                   const float *a, int pitch_a, const float *b, int pitch_b, float beta, float *c,
                   int pitch_c)
{
    cblas_sgemm(static_cast<CBLAS_ORDER>(order), static_cast<CBLAS_TRANSPOSE>(form_a),
                static_cast<CBLAS_TRANSPOSE>(form_b), m, n, k, alpha, a, pitch_a, b, pitch_b, beta,
                c, pitch_c);
}

constexpr int STRIP = 32; // items that are worked on side by side

// Down the columns of scores[words][batch], which vectorises across the batch.
inline __attribute__((always_inline)) void argmax(const float *scores, int words, int batch,
                                                  int *best)
{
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

// cells[2 entries][batch] from earlier and later, each [slot][antenna][2][batch].
inline __attribute__((always_inline)) void correlate(const float *earlier, const float *later,
                                                     Antennas antennas, ptrdiff_t batch,
                                                     float *cells)
{
    for (ptrdiff_t first = 0; first < batch; first += STRIP)
        for (ptrdiff_t entry = 0; entry < ptrdiff_t{antennas.tx} * antennas.tx; entry++) {
            float re[STRIP] = {}, im[STRIP] = {};
            for (ptrdiff_t n = 0; n < antennas.rx; n++) {
                const float *a =
                    earlier + 2 * (entry / antennas.tx * antennas.rx + n) * batch + first;
                const float *b =
                    later + 2 * (entry % antennas.tx * antennas.rx + n) * batch + first;
                for (int i = 0; i < STRIP; i++) {
                    re[i] += a[i] * b[i] + a[batch + i] * b[batch + i];
                    im[i] += a[i] * b[batch + i] - a[batch + i] * b[i];
                }
            }
            for (int i = 0; i < STRIP; i++) {
                cells[2 * entry * batch + first + i] = re[i];
                cells[(2 * entry + 1) * batch + first + i] = im[i];
            }
        }
}

// The cheap form, with one maximum and one exponential for each of 256 words, and the bits' sums as
// a tree. It underflows at a high SNR, which ours does not.
inline __attribute__((always_inline)) void log_sum_exp(const float *scores, ptrdiff_t batch,
                                                       float *llrs)
{
    for (ptrdiff_t first = 0; first < batch; first += STRIP) {
        float top[STRIP], likelihood[256][STRIP];
        for (int i = 0; i < STRIP; i++)
            top[i] = scores[first + i];
        for (ptrdiff_t word = 1; word < 256; word++)
            for (int i = 0; i < STRIP; i++)
                top[i] = std::max(top[i], scores[word * batch + first + i]);
        for (ptrdiff_t word = 0; word < 256; word++)
            for (int i = 0; i < STRIP; i++)
                likelihood[word][i] = std::exp(scores[word * batch + first + i] - top[i]);
        for (ptrdiff_t bit = 0, half = 128; half; bit++, half /= 2) {
            float zero[STRIP] = {}, one[STRIP] = {};
            for (ptrdiff_t word = 0; word < half; word++)
                for (int i = 0; i < STRIP; i++) {
                    zero[i] += likelihood[word][i];
                    one[i] += likelihood[half + word][i];
                    likelihood[word][i] += likelihood[half + word][i];
                }
            for (int i = 0; i < STRIP; i++)
                llrs[bit * batch + first + i] = std::log(zero[i] / one[i]);
        }
    }
}

// Does the work with our own instruction set.
template <typename Work>
FOR("avx2,fma")
__attribute__((flatten)) void narrowly(const Work &work)
{
    work();
}

template <typename Work>
FOR("avx512f,avx512dq,avx512bw,avx512vl")
__attribute__((flatten)) void widely(const Work &work)
{
    work();
}

template <typename Work>
void vectorised(bool wide, const Work &work)
{
    if (wide)
        widely(work);
    else
        narrowly(work);
}

// A job of the correlations, their product with the words, and `then` on those metrics.
template <typename Then>
JobPointer metrics(Sgemm *sgemm, Antennas antennas, int words, int batch, bool wide, Then then)
{
    const int cells = 2 * antennas.tx * antennas.tx;
    const size_t samples = size_t{2} * antennas.tx * antennas.rx * batch;
    const auto earlier = random_floats(samples), later = random_floats(samples);
    const auto code = random_floats(static_cast<size_t>(words) * cells);
    const auto correlations = random_floats(static_cast<size_t>(cells) * batch);
    const auto scores = random_floats(static_cast<size_t>(words) * batch);
    return std::make_unique<Loop>(batch, [=] {
        vectorised(wide, [&] {
            correlate(earlier.get(), later.get(), antennas, batch, correlations.get());
        });
        sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, words, batch, cells, 0.25F, code.get(),
              cells, correlations.get(), batch, 0, scores.get(), batch);
        vectorised(wide, [&] { then(scores.get()); });
    });
}

// A job of c = a b.
JobPointer product(Sgemm *sgemm, double items, int m, int n, int k,
                   const std::function<void(const float *)> &then = nullptr)
{
    const auto a = random_floats(static_cast<size_t>(m) * k),
               b = random_floats(static_cast<size_t>(k) * n);
    const auto c = random_floats(static_cast<size_t>(m) * n);
    return std::make_unique<Loop>(items, [=] {
        sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, k, 1, a.get(), k, b.get(), n, 0,
              c.get(), n);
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

Sgemm *openblas_sgemm()
{
    return call_openblas;
}

// 256 words of 64 complex numbers; not even the argmax is counted.
JobPointer blas_weyl(Sgemm *sgemm, int batch)
{
    return product(sgemm, batch, 256, batch, 128);
}

// 26 matrices of 8x8 from 60.
JobPointer blas_synthesis(Sgemm *sgemm, int frames, bool transposed)
{
    const double items = 26.0 * 64 * frames;
    return transposed ? product(sgemm, items, 128 * frames, 26, 60)
                      : product(sgemm, items, 26, 128 * frames, 60);
}

JobPointer blas_cyclic(Sgemm *sgemm, int words, int batch, bool wide)
{
    const auto best = std::make_shared<std::vector<int>>(batch);
    return product(sgemm, batch, words, batch, 8, [=](const float *scores) {
        vectorised(wide, [&] { argmax(scores, words, batch, best->data()); });
    });
}

JobPointer blas_unitary(Sgemm *sgemm, Antennas antennas, int words, int batch, bool wide)
{
    const auto best = std::make_shared<std::vector<int>>(batch);
    return metrics(sgemm, antennas, words, batch, wide,
                   [=](const float *scores) { argmax(scores, words, batch, best->data()); });
}

JobPointer blas_weyl_llrs(Sgemm *sgemm, int batch, bool wide)
{
    const auto llrs = random_floats(size_t{8} * batch);
    return metrics(sgemm, {.tx = 8, .rx = 8}, 256, batch, wide,
                   [=](const float *scores) { log_sum_exp(scores, batch, llrs.get()); });
}

} // namespace peers
