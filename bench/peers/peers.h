// Jobs that do our work with other libraries. Some of those libraries are GPL, so no other program
// of ours links them.
#pragma once

#include "bench/job.h"

#include <vector>

namespace peers
{

using JobPointer = std::unique_ptr<bench::Job>;

// A job that does `items` at each call of a function.
class Loop : public bench::Job
{
public:
    Loop(double items, std::function<void()> body) : body_(std::move(body)) { work.items = items; }

    double run(int64_t count) override
    {
        const double start = dm_now();
        for (int64_t i = 0; i < count; i++)
            body_();
        return dm_now() - start;
    }

private:
    std::function<void()> body_;
};

// Random floats on a 64-byte boundary. The pointer is shared so that a closure can be copied.
std::shared_ptr<float> random_floats(size_t count);

// A context of the public API, on the target's back end.
std::shared_ptr<dm_context> context_on(bench::Target target);

JobPointer our_fft(bench::Target target, int points, int batch);
JobPointer our_gaussian(bench::Target target, int count, dm_generator generator);
// Detects one stream of `count` words, in which each matrix has `samples` samples.
JobPointer our_detection(bench::Target target, const std::shared_ptr<dm_code> &code, int samples,
                         int rx, int count);
JobPointer our_weyl_llrs(bench::Target target, int count);

// The type of cblas_sgemm. CBLAS's constants are passed as plain numbers, so that both OpenBLAS and
// MKL fit it.
using Sgemm = void(int, int, int, int, int, int, float, const float *, int, const float *, int,
                   float, float *, int);

// OpenBLAS's version and its sgemm, which runs on one thread.
std::string blas_version();
Sgemm *openblas_sgemm();
JobPointer blas_weyl(Sgemm *sgemm, int batch);
JobPointer blas_synthesis(Sgemm *sgemm, int frames, bool transposed);
JobPointer blas_cyclic(Sgemm *sgemm, int words, int batch, bool wide);
struct Antennas {
    int tx, rx;
};
JobPointer blas_unitary(Sgemm *sgemm, Antennas antennas, int words, int batch, bool wide);
JobPointer blas_weyl_llrs(Sgemm *sgemm, int batch, bool wide);

struct MklGenerator {
    const char *name;
    int number;
};
constexpr MklGenerator MKL_GENERATORS[] = {{"mcg31", 1},   {"r250", 2},   {"mcg59", 4},
                                           {"mt19937", 8}, {"mt2203", 9}, {"sfmt19937", 13},
                                           {"ars5", 15},   {"philox", 16}};
constexpr int MKL_GAUSSIAN_METHODS = 3;

std::string mkl_version(); // empty if MKL is not installed
Sgemm *mkl_sgemm();
JobPointer mkl_fft(int points, int batch);
JobPointer mkl_gaussian(MklGenerator generator, int method, int count);

enum class Layout { interleaved, batch_inner, split };
std::string fftw_version();
JobPointer fftw_batch(int points, int batch, Layout layout);

JobPointer itpp_gaussian(int count);

// One of IT++'s links: simulates a frame at this noise variance, and returns its bit errors.
struct Link {
    int bits_per_frame;
    std::function<int(double)> frame;
};
Link itpp_weyl_link();
Link itpp_dsfm_link();
Link itpp_sf_link();

} // namespace peers
