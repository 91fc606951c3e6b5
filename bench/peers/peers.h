// The same work done with other libraries. These are GPL in part, so nothing else links them.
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

// Random floats on a 64-byte boundary, shared by the copies of a closure.
std::shared_ptr<float> random_floats(size_t count);

// OpenBLAS, on one thread.
std::string blas_version();
JobPointer blas_weyl(int batch);
JobPointer blas_synthesis(int frames, bool transposed);
JobPointer blas_cyclic(int words, int batch, bool wide);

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
