// Our side on plain arrays, through the public API.
#include "bench/peers/peers.h"

extern "C" {
#include "diffmimo/diffmimo.h"
}

namespace peers
{

std::shared_ptr<dm_context> context_on(bench::Target target)
{
    dm_context *context = nullptr;
    dm_error error;
    bench::require(dm_context_create(target.backend->name, 0, &context, &error), error);
    return {context, dm_context_free};
}

JobPointer our_fft(bench::Target target, int points, int batch)
{
    dm_fft *made = nullptr;
    dm_error error;
    bench::require(dm_fft_create(points, &made, &error), error);
    const std::shared_ptr<dm_fft> fft(made, dm_fft_free);
    const auto in = random_floats(size_t{2} * points * batch),
               out = random_floats(size_t{2} * points * batch);
    return std::make_unique<Loop>(batch, [=, context = context_on(target)] {
        dm_fft_run(context.get(), fft.get(), false, in.get(), batch, out.get(), nullptr);
    });
}

JobPointer our_gaussian(bench::Target target, int count, dm_generator generator)
{
    const auto out = random_floats(count);
    const auto context = context_on(target);
    dm_error error;
    bench::require(dm_context_set_rng(context.get(), dm_generator_name(generator), &error), error);
    return std::make_unique<Loop>(
        count, [=] { dm_draw_gaussian(context.get(), 1, 0, 1, count / 2, 1, out.get(), nullptr); });
}

JobPointer our_detection(bench::Target target, const std::shared_ptr<dm_code> &code, int samples,
                         int rx, int count)
{
    const auto stream = random_floats(size_t{2} * samples * (count + 1));
    const auto words = std::make_shared<std::vector<uint32_t>>(count);
    return std::make_unique<Loop>(count, [=, context = context_on(target)] {
        dm_detect(context.get(), code.get(), rx, stream.get(),
                  stream.get() + ptrdiff_t{2} * samples, count, words->data(), nullptr);
    });
}

JobPointer our_weyl_llrs(bench::Target target, int count)
{
    dm_code *made = nullptr;
    dm_error error;
    bench::require(dm_code_weyl(8, 1, &made, &error), error);
    const std::shared_ptr<dm_code> code(made, dm_code_free);
    const auto earlier = random_floats(size_t{128} * count),
               later = random_floats(size_t{128} * count);
    const auto llrs = random_floats(size_t{8} * count);
    return std::make_unique<Loop>(count, [=, context = context_on(target)] {
        dm_llrs(context.get(), code.get(), 8, earlier.get(), later.get(), count, 1, llrs.get(),
                nullptr);
    });
}

} // namespace peers
