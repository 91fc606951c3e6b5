#include "bench/peers/contests.h"

extern "C" {
#include "diffmimo/diffmimo.h"
}

#include <cmath>
#include <cstring>
#include <random>

namespace peers
{

std::shared_ptr<float> random_floats(size_t count)
{
    std::shared_ptr<float> floats(static_cast<float *>(aligned_alloc(64, (count + 15) / 16 * 64)),
                                  free);
    std::minstd_rand bits(1);
    std::uniform_real_distribution<float> uniform(-1, 1);
    for (size_t i = 0; i < count; i++)
        floats.get()[i] = uniform(bits);
    return floats;
}

namespace
{

using std::to_string;

JobPointer interleaved_fft(bench::Target target, int points, int batch)
{
    dm_context *context = nullptr;
    dm_fft *fft = nullptr;
    dm_error error;
    bench::require(dm_context_create(target.backend->name, 0, &context, &error), error);
    const std::shared_ptr<dm_context> kept_context(context, dm_context_free);
    bench::require(dm_fft_create(points, &fft, &error), error);
    const std::shared_ptr<dm_fft> kept_fft(fft, dm_fft_free);
    const auto in = random_floats(size_t{2} * points * batch),
               out = random_floats(size_t{2} * points * batch);
    return std::make_unique<Loop>(batch, [=] {
        dm_fft_run(kept_context.get(), kept_fft.get(), false, in.get(), batch, out.get(), nullptr);
    });
}

// A peer that simulated something else would make its ratio meaningless.
void verify(const Link &theirs, const dm_link *link, double snr_db)
{
    constexpr int FRAMES = 400;
    double sum = 0, squares = 0;
    for (int i = 0; i < FRAMES; i++) {
        const double ber =
            static_cast<double>(theirs.frame(std::pow(10, -snr_db / 10))) / theirs.bits_per_frame;
        sum += ber;
        squares += ber * ber;
    }
    dm_ber_options options = {sizeof options, &snr_db, 1};
    options.max_bits = UINT64_C(100) * FRAMES * theirs.bits_per_frame;
    options.backend = "generic";
    dm_results *results = nullptr;
    dm_point ours = {sizeof ours};
    dm_error error;
    bench::require(dm_ber_run(link, &options, &results, &error), error);
    dm_results_point(results, 0, &ours, nullptr);
    dm_results_free(results);
    // Neighbouring frames of a sliding window are correlated, which at most doubles the variance.
    const double mean = sum / FRAMES,
                 standard_error = std::sqrt(2 * (squares / FRAMES - mean * mean) / FRAMES);
    if (!(std::fabs(mean - ours.ber) < 4 * standard_error))
        throw std::runtime_error("IT++'s link has a BER of " + to_string(mean) + ", and ours " +
                                 to_string(ours.ber));
}

class Builder
{
public:
    explicit Builder(bench::Target target)
        : target_(target), us_(target.backend->name), wide_(us_ == "avx512")
    {
    }

    void flat_kernels()
    {
        contest("Gaussian draws", "gaussian", "itpp", wide_ ? 30 : 12);
        kernel("gaussian", &dm_gaussian_cases, "count:128/batch:16");
        row("gaussian/itpp/count:4096", [] { return itpp_gaussian(4096); });

        contest("8x8 Weyl detection", "weyl", "openblas", wide_ ? 9 : 7);
        for (const int batch : {16, 64, 256, 1024}) {
            kernel("weyl", &dm_weyl_cases, "tx:8/rx:8/batch:" + to_string(batch));
            row("weyl/openblas/batch:" + to_string(batch), [=] { return blas_weyl(batch); });
        }

        contest("sinc synthesis, 8x8", "synthesis", "openblas", 2);
        kernel("synthesis", &dm_synthesis_cases,
               "tx:8/rx:8/times:26/rank:" + to_string(sinc_rank()) + "/batch:16");
        for (const int frames : {1, 4, 16})
            for (const bool transposed : {false, true})
                row("synthesis/openblas/transposed:" + to_string(transposed) +
                        "/batch:" + to_string(frames),
                    [=] { return blas_synthesis(frames, transposed); });

        for (const int words : {16, 4096}) {
            const std::string work = "cyclic" + to_string(words);
            contest("cyclic detection, " + to_string(words) + " words", work, "openblas", 3);
            kernel(work, &dm_cyclic_cases,
                   "entries:4/words:" + to_string(words) + "/count:16/batch:16");
            for (const int batch : {32, words == 16 ? 256 : 64, words == 16 ? 1024 : 128})
                row(work + "/openblas/batch:" + to_string(batch),
                    [=, wide = wide_] { return blas_cyclic(words, batch, wide); });
        }
    }

    // The FFT's and the OFDM links' targets are for the best back end.
    void transforms(bool best)
    {
        for (const int points : {48, 64, 128, 256, 512, 1024, 1536, 4096}) {
            const std::string work = "fft" + to_string(points),
                              size = "FFT of " + to_string(points);
            contest(size + ", our layout", work, "fftw",
                    !best || points > 1024 ? 0
                    : points <= 128        ? 2
                                           : 1);
            kernel(work, &dm_fft_cases, "points:" + to_string(points) + "/batch:16");
            for (const Layout layout : {Layout::interleaved, Layout::batch_inner, Layout::split})
                row(work + "/fftw/layout:" + to_string(static_cast<int>(layout)) + "/batch:16",
                    [=] { return fftw_batch(points, 16, layout); });
            if (points > 128)
                continue;
            contest(size + ", interleaved", work + "-interleaved", "fftw", best ? 1 : 0);
            for (const int batch : {16, 256}) {
                const std::string shape = "/batch:" + to_string(batch),
                                  name = work + "-interleaved/";
                row(name + us_ += shape,
                    [=, target = target_] { return interleaved_fft(target, points, batch); });
                row(name + "fftw" += shape,
                    [=] { return fftw_batch(points, batch, Layout::interleaved); });
            }
        }
    }

    void link(const std::string &title, const std::string &work, const char *shape,
              const Link &theirs, double speed_up, double noise_times)
    {
        const dm_link_case *ours = dm_link_case_at(0);
        for (size_t i = 1; std::strcmp(ours->shape, shape) != 0; i++)
            ours = dm_link_case_at(i);
        dm_link *made = nullptr;
        dm_error error;
        bench::require(dm_link_create(&ours->options, &made, &error), error);
        const std::unique_ptr<dm_link, decltype(&dm_link_free)> kept(made, dm_link_free);
        verify(theirs, made, ours->noisy_snr_db);

        const std::string alone = work + "/" + us_ + "/threads:1";
        contest(title, work, "itpp", speed_up);
        row(alone, [=, target = target_] { return bench::link_job(target, ours, 1); });
        row(work + "/itpp/threads:1", [=] {
            return std::make_unique<Loop>(theirs.bits_per_frame, [=] { theirs.frame(0.1); });
        });

        programme.contests.push_back(
            {title + ", in units of its noise", alone, "noise-of-" + work, noise_times, true});
        const double bits_per_draw = static_cast<double>(made->bits_per_frame) / 2 /
                                     static_cast<double>(dm_chain_noise_samples(made));
        row("noise-of-" + work + "/" + us_, [=, target = target_] {
            JobPointer job =
                bench::kernel_job(target, &dm_gaussian_cases, "count:128/batch:16", 1, nullptr);
            job->work.items *= bits_per_draw;
            return job;
        });
        if (work != "weyl-link")
            return;
        programme.contests.push_back(
            {title + ", two threads over one", "two-threads", alone, 1.8, false});
        row("two-threads/" + us_,
            [=, target = target_] { return bench::link_job(target, ours, 2); });
    }

    Programme programme;

private:
    static size_t sinc_rank()
    {
        dm_fading *fading = nullptr;
        dm_error error;
        bench::require(dm_fading_sinc(26, 30, &fading, &error), error);
        const size_t rank = dm_fading_rank(fading);
        dm_fading_free(fading);
        return rank;
    }

    void contest(const std::string &title, const std::string &work, const std::string &peer,
                 double target)
    {
        programme.contests.push_back(
            {title + ", against " + peer, work + "/" + us_, work + "/" + peer, target, false});
    }

    void row(const std::string &name, const std::function<JobPointer()> &prepare)
    {
        programme.rows.push_back({name, false, prepare});
    }

    void kernel(const std::string &work, const dm_kernel *kernel, const std::string &shape)
    {
        row(work + "/" + us_ + "/" + shape,
            [=, target = target_] { return bench::kernel_job(target, kernel, shape, 1, nullptr); });
    }

    bench::Target target_;
    std::string us_;
    bool wide_;
};

} // namespace

Programme programme_for(bench::Target target)
{
    const bool wide = std::strcmp(target.backend->name, "avx512") == 0;
    dm_device widest;
    const bool best = wide || dm_device_open(&widest, "avx512", 0, nullptr) != DM_OK;
    Builder builder(target);
    builder.flat_kernels();
    builder.transforms(best);
    builder.link("8x8 link", "weyl-link", "scheme:weyl/tx:8/rx:8", itpp_weyl_link(),
                 wide ? 100 : 60, best ? 3 : 4);
    builder.link("DSFM link", "dsfm-link", "scheme:dsfm/subcarriers:128", itpp_dsfm_link(),
                 best ? 100 : 0, best ? 3 : 0);
    builder.link("SF link", "sf-link", "scheme:alamouti-sf/subcarriers:48", itpp_sf_link(),
                 best ? 100 : 0, best ? 3 : 0);
    return builder.programme;
}

} // namespace peers
