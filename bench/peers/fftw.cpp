#include "bench/peers/peers.h"

#include <fftw3.h>

namespace peers
{

std::string fftw_version()
{
    return fftwf_version;
}

// Out of place, with a measured plan. FFTW remembers its measurements from one job to the next.
JobPointer fftw_batch(int points, int batch, Layout layout)
{
    const size_t count = static_cast<size_t>(points) * batch;
    const auto in = random_floats(2 * count), out = random_floats(2 * count),
               data = random_floats(2 * count);
    const bool inner = layout != Layout::interleaved;
    const fftwf_iodim transform = {points, inner ? batch : 1, inner ? batch : 1};
    const fftwf_iodim loop = {batch, inner ? 1 : points, inner ? 1 : points};
    const std::shared_ptr<fftwf_plan_s> plan(
        layout == Layout::split
            ? fftwf_plan_guru_split_dft(1, &transform, 1, &loop, in.get(), in.get() + count,
                                        out.get(), out.get() + count, FFTW_MEASURE)
            : fftwf_plan_guru_dft(
                  1, &transform, 1, &loop, reinterpret_cast<fftwf_complex *>(in.get()),
                  reinterpret_cast<fftwf_complex *>(out.get()), FFTW_FORWARD, FFTW_MEASURE),
        fftwf_destroy_plan);
    std::copy_n(data.get(), 2 * count, in.get()); // planning overwrote it
    return std::make_unique<Loop>(batch, [plan, in, out] { fftwf_execute(plan.get()); });
}

} // namespace peers
