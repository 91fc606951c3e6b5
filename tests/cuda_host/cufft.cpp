// cuFFT, served by FFTW. ASan does not see inside FFTW, so the extents are checked here.
#include "tests/cuda_host/internal.h"

#include <cufft.h>
#include <fftw3.h>

#include <map>

using namespace cuda_host;

namespace
{

struct Plan {
    int points, in_stride, in_distance, out_stride, out_distance, batch;
    cudaStream_t stream;
};

std::map<cufftHandle, Plan> plans;
cufftHandle last_handle;

size_t extent(const Plan &plan, size_t stride, size_t distance)
{
    return ((plan.points - 1) * stride + (plan.batch - 1) * distance + 1) * sizeof(cufftComplex);
}

} // namespace

extern "C" {

cufftResult cufftPlanMany(cufftHandle *plan, int rank, int *n, int *inembed, int istride, int idist,
                          int *onembed, int ostride, int odist, cufftType type, int batch)
{
    const auto lock = lock_device();
    if (rank != 1 || type != CUFFT_C2C || !inembed || !onembed || *n < 1 || batch < 1 ||
        int64_t{*n} * batch > INT32_MAX)
        return CUFFT_INVALID_SIZE;
    if (should_fail("plan"))
        return CUFFT_ALLOC_FAILED;
    *plan = ++last_handle;
    plans[*plan] = {*n, istride, idist, ostride, odist, batch, nullptr};
    count_handle(1);
    return CUFFT_SUCCESS;
}

cufftResult cufftSetStream(cufftHandle plan, cudaStream_t stream)
{
    const auto lock = lock_device();
    if (!plans.count(plan))
        return CUFFT_INVALID_PLAN;
    plans[plan].stream = stream;
    return CUFFT_SUCCESS;
}

cufftResult cufftExecC2C(cufftHandle plan, cufftComplex *idata, cufftComplex *odata, int direction)
{
    const auto lock = lock_device();
    if (!plans.count(plan))
        return CUFFT_INVALID_PLAN;
    if (should_fail("transform"))
        return CUFFT_EXEC_FAILED;
    const Plan p = plans[plan];
    require_device_memory(idata, extent(p, p.in_stride, p.in_distance));
    require_device_memory(odata, extent(p, p.out_stride, p.out_distance));
    enqueue(p.stream, [=] {
        if (!plans.count(plan))
            violation("a cuFFT plan was destroyed before its work was done");
        fftwf_plan transform = fftwf_plan_many_dft(
            1, &p.points, p.batch, reinterpret_cast<fftwf_complex *>(idata), nullptr, p.in_stride,
            p.in_distance, reinterpret_cast<fftwf_complex *>(odata), nullptr, p.out_stride,
            p.out_distance, direction, FFTW_ESTIMATE);
        fftwf_execute(transform);
        fftwf_destroy_plan(transform);
    });
    return CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle plan)
{
    const auto lock = lock_device();
    if (!plans.erase(plan))
        return CUFFT_INVALID_PLAN;
    count_handle(-1);
    return CUFFT_SUCCESS;
}
}
