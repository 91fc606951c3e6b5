#include "bench/score/works.h"
#include "bench/checks.h"

#include <algorithm>

namespace bench::score
{

// clang-format off
const std::array<Work, WORK_COUNT> WORKS = {{
    {.title = "Weyl 8x8 link", .shape = "scheme:weyl/tx:8/rx:8",
     .cached_unit = 2.5e7, .streamed_unit = 2.5e7},
    {.title = "DSFM link", .shape = "scheme:dsfm/subcarriers:128",
     .cached_unit = 2.2e8, .streamed_unit = 2.2e8},
    {.title = "Alamouti SF link", .shape = "scheme:alamouti-sf/subcarriers:48",
     .cached_unit = 2.0e8, .streamed_unit = 2.0e8},
    {.title = "Gaussian draws", .kernel = &dm_gaussian_cases, .shape = "count:128",
     .cached_unit = 1.0e9, .streamed_unit = 1.0e9, .cpu_batch = 1024, .gpu_batch = 262144},
    {.title = "channel synthesis", .kernel = &dm_synthesis_cases, .shape = "tx:8/rx:8/times:26/rank:8",
     .cached_unit = 1.8e9, .streamed_unit = 8.0e8, .cpu_batch = 64, .gpu_batch = 16384},
    {.title = "FFT of 64 points", .kernel = &dm_fft_cases, .shape = "points:64",
     .cached_unit = 4.0e7, .streamed_unit = 7.0e6, .cpu_batch = 1024, .gpu_batch = 262144},
    {.title = "Weyl 8x8 detection", .kernel = &dm_weyl_cases, .shape = "tx:8/rate:1/rx:8",
     .cached_unit = 1.4e7, .streamed_unit = 5.0e6, .cpu_batch = 1024, .gpu_batch = 262144},
    {.title = "Alamouti detection", .kernel = &dm_alamouti_cases, .shape = "psk:2/rx:2/count:16",
     .cached_unit = 6.0e8, .streamed_unit = 1.4e8, .cpu_batch = 1024, .gpu_batch = 262144},
    {.title = "cyclic search", .kernel = &dm_cyclic_cases, .shape = "entries:4/words:16/rx:1/count:16",
     .cached_unit = 6.0e8, .streamed_unit = 1.3e8, .cpu_batch = 1024, .gpu_batch = 262144},
}};
// clang-format on

namespace
{

const dm_link_case *link_of(const Work &work)
{
    for (size_t i = 0; const dm_link_case *link = dm_link_case_at(i); i++)
        if (std::string(link->shape) == work.shape)
            return link;
    throw std::logic_error(std::string("the score's link is gone: ") + work.shape);
}

std::string shape_at(const Work &work, size_t batch)
{
    return work.kernel ? work.shape + ("/batch:" + std::to_string(batch)) : work.shape;
}

} // namespace

std::string Work::row_name(Target target, size_t batch) const
{
    const std::string subject = kernel ? kernel->name : "link";
    return subject + "/" + target.backend->name + "/" + shape_at(*this, batch);
}

double Work::check(Target target) const
{
    return kernel ? check_kernel(target, kernel, shape_at(*this, 1))
                  : check_link(target, link_of(*this), {});
}

std::unique_ptr<Job> Work::job(Target target, size_t batch) const
{
    return kernel ? kernel_job(target, kernel, shape_at(*this, batch), 1, nullptr)
                  : link_job(target, link_of(*this), 1);
}

bool is_scored(const dm_kernel *kernel, const std::string &shape)
{
    return std::ranges::any_of(WORKS, [&](const Work &work) {
        return work.kernel == kernel && shape_at(work, 1) == with_batch(shape, 1);
    });
}

bool is_scored(const dm_link_case *link)
{
    return std::ranges::any_of(
        WORKS, [&](const Work &work) { return !work.kernel && link_of(work) == link; });
}

} // namespace bench::score
