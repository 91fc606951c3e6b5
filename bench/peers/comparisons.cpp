// The comparisons of single kernels, and the order of all comparisons.
#include "bench/peers/comparisons.h"
#include "bench/peers/builder.h"

extern "C" {
#include "diffmimo/diffmimo.h"
}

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

// MKL takes a slow path on CPUs of other makers, where a target against it alone would be too easy.
bool is_intel()
{
#ifdef __x86_64__
    return __builtin_cpu_is("intel");
#else
    return false;
#endif
}

class KernelBuilder : public Builder
{
public:
    using Builder::Builder;

    void draws()
    {
        compare("Gaussian draws", "gaussian", "itpp", 0);
        kernel("gaussian", &dm_gaussian_cases, "count:128/batch:16");
        row("gaussian/itpp/count:4096", [] { return itpp_gaussian(4096); });

        lineup_.comparisons.push_back({.title = "Gaussian draws, --rng fast over Philox",
                                       .ours = "fast-gaussian/",
                                       .theirs = "gaussian/" + us_,
                                       .target = 1.8});
        kernel("fast-gaussian", &dm_gaussian_cases, "fast:1/count:128/batch:16");
        lineup_.comparisons.push_back({.title = "Gaussian draws, plain, fast over Philox",
                                       .ours = "fast-plain-gaussian/",
                                       .theirs = "plain-gaussian/" + us_,
                                       .target = 1.8});

        const double target_on_intel = wide_ ? 1.4 : 1.1;
        compare("Gaussian draws, plain", "plain-gaussian", FASTEST,
                is_intel() ? target_on_intel : 0);
        for (const int count : {4096, 65536}) {
            const std::string size = "/count:" + to_string(count);
            row("plain-gaussian/" + us_ += size,
                [=, target = target_] { return our_gaussian(target, count, DM_PHILOX); });
            row("fast-plain-gaussian/" + us_ += size,
                [=, target = target_] { return our_gaussian(target, count, DM_FAST); });
            for (const MklGenerator generator : MKL_GENERATORS)
                for (int method = 0; has_mkl_ && method < MKL_GAUSSIAN_METHODS; method++)
                    row("plain-gaussian/peer-mkl/generator:" + std::string(generator.name) +
                            "/method:" += to_string(method) + size,
                        [=] { return mkl_gaussian(generator, method, count); });
        }
    }

    void flat_kernels()
    {
        compare("8x8 Weyl detection", "weyl", FASTEST, wide_ ? 9 : 7);
        for (const int batch : {16, 64, 256, 1024}) {
            kernel("weyl", &dm_weyl_cases, "tx:8/rx:8/batch:" + to_string(batch));
            products("weyl", "batch:" + to_string(batch),
                     [=](Sgemm *sgemm) { return blas_weyl(sgemm, batch); });
        }

        compare("sinc synthesis, 8x8", "synthesis", FASTEST, 2);
        kernel("synthesis", &dm_synthesis_cases,
               "tx:8/rx:8/times:26/rank:" + to_string(sinc_rank()) + "/batch:16");
        for (const int frames : {1, 4, 16})
            for (const bool transposed : {false, true})
                products("synthesis",
                         "transposed:" + to_string(transposed) + "/batch:" + to_string(frames),
                         // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): a unique_ptr
                         [=](Sgemm *sgemm) { return blas_synthesis(sgemm, frames, transposed); });

        for (const int words : {16, 4096}) {
            const std::string work = "cyclic" + to_string(words);
            compare("cyclic detection, " + to_string(words) + " words", work, FASTEST, 3);
            kernel(work, &dm_cyclic_cases,
                   "entries:4/words:" + to_string(words) + "/count:16/batch:16");
            for (const int batch : {32, words == 16 ? 256 : 64, words == 16 ? 1024 : 128})
                products(work, "batch:" + to_string(batch), [=, wide = wide_](Sgemm *sgemm) {
                    return blas_cyclic(sgemm, words, batch, wide);
                });
        }
    }

    void any_codebook()
    {
        for (const auto &[order, words] : {std::pair{4, 256}, {8, 4096}}) {
            const std::string side = to_string(order), size = to_string(words),
                              work = "unitary" + size;
            compare(std::string("any codebook, ") += side + "x" += side + " of " += size, work,
                    FASTEST, 1.5);
            kernel(work, &dm_unitary_cases,
                   "order:" + side += "/words:" + size += "/rx:" + side += "/count:16/batch:16");
            for (const int batch : {32, 64, 256})
                products(work, "batch:" + to_string(batch),
                         [=, wide = wide_, tx = order, count = words](Sgemm *sgemm) {
                             return blas_unitary(sgemm, {.tx = tx, .rx = tx}, count, batch, wide);
                         });
        }
    }

    void soft_outputs()
    {
        compare("8x8 Weyl LLRs, plain", "weyl-llrs", FASTEST, 3);
        row("weyl-llrs/" + us_, [target = target_] { return our_weyl_llrs(target, 256); });
        for (const int batch : {32, 64, 256})
            products("weyl-llrs", "batch:" + to_string(batch), [=, wide = wide_](Sgemm *sgemm) {
                return blas_weyl_llrs(sgemm, batch, wide);
            });
    }

    void plain_detection(const std::string &title, const std::string &work,
                         const dm_link_options &options, const dm_kernel *cases,
                         const std::string &shape)
    {
        dm_link *made = nullptr;
        dm_error error;
        bench::require(dm_link_create(&options, &made, &error), error);
        const std::shared_ptr<dm_link> link(made, dm_link_free);
        const std::shared_ptr<dm_code> code(link, link->code);
        const int rx = static_cast<int>(link->rx), samples = static_cast<int>(link->tx) * rx;
        lineup_.comparisons.push_back({.title = title + ", plain, over tiles",
                                       .ours = "plain-" + work + "/",
                                       .theirs = "tiled-" + work + "/",
                                       .target = 1.4,
                                       .at_most = true});
        kernel("tiled-" + work, cases, shape + "/count:16/batch:16");
        row("plain-" + work + "/" + us_,
            [=, target = target_] { return our_detection(target, code, samples, rx, 1280); });
    }

    void transforms()
    {
        for (const int points : {48, 60, 64, 128, 256, 512, 1024, 1536, 2048, 4096}) {
            const std::string size = to_string(points), title = "FFT of " + size;
            compare(title + ", plain", "plain-fft" + size, FASTEST, points <= 128 ? 1 : 0.9);
            for (const int batch : {16, 256})
                plain_transform("plain-fft" + size, points, points > 256 ? batch / 4 : batch);
            if (points == 64 || points == 1024) {
                compare(title + ", a single one", "single-fft" + size, FASTEST, 0.5);
                plain_transform("single-fft" + size, points, 1);
            }
            if (points > 128)
                continue;
            const std::string work = "fft" + size;
            compare(title + ", our layout", work, FASTEST, 1.5);
            kernel(work, &dm_fft_cases, "points:" + size + "/batch:16");
            for (const Layout layout : {Layout::interleaved, Layout::batch_inner, Layout::split})
                row(work + "/peer-fftw/layout:" + to_string(static_cast<int>(layout)) + "/batch:16",
                    [=] { return fftw_batch(points, 16, layout); });
            if (has_mkl_)
                row(work + "/peer-mkl/batch:16", [=] { return mkl_fft(points, 16); });
        }
    }

    // The sizes of LTE and 5G.
    void cellular_transforms()
    {
        for (const int points : {12, 300, 600, 1200, 3072}) {
            const std::string work = "plain-fft" + to_string(points);
            compare("FFT of " + to_string(points) + ", plain", work, FASTEST, 1);
            for (const int batch : {16, 256})
                plain_transform(work, points, points > 256 ? batch / 4 : batch);
        }
    }

private:
    static constexpr const char *FASTEST = "peer-"; // which begins the name of each library's rows

    void products(const std::string &work, const std::string &shape,
                  const std::function<JobPointer(Sgemm *)> &prepare)
    {
        row(work + "/peer-openblas/" + shape, [=] { return prepare(openblas_sgemm()); });
        if (has_mkl_)
            row(work + "/peer-mkl/" + shape, [=] { return prepare(mkl_sgemm()); });
    }

    void plain_transform(const std::string &work, int points, int batch)
    {
        const std::string shape = "/batch:" + to_string(batch);
        row(work + "/" + us_ + shape,
            [=, target = target_] { return our_fft(target, points, batch); });
        row(work + "/peer-fftw" + shape,
            [=] { return fftw_batch(points, batch, Layout::interleaved); });
        if (has_mkl_)
            row(work + "/peer-mkl" + shape, [=] { return mkl_fft(points, batch); });
    }

    static size_t sinc_rank()
    {
        dm_fading *fading = nullptr;
        dm_error error;
        bench::require(dm_fading_sinc(26, 30, &fading, &error), error);
        const size_t rank = dm_fading_rank(fading);
        dm_fading_free(fading);
        return rank;
    }

    bool has_mkl_ = !mkl_version().empty();
};

} // namespace

Lineup lineup_for(bench::Target target)
{
    Lineup lineup;
    KernelBuilder builder(target, lineup);
    builder.transforms();
    builder.cellular_transforms();
    builder.draws();
    builder.flat_kernels();
    builder.any_codebook();
    builder.soft_outputs();
    add_richer_links(target, lineup);
    add_outer_codes(target, lineup);
    dm_link_options options = {};
    options.size = sizeof options;
    options.tx = 8;
    builder.plain_detection("8x8 Weyl detection", "weyl", options, &dm_weyl_cases, "tx:8/rx:8");
    options.scheme = "alamouti";
    options.tx = options.rx = 2;
    options.rate = 2;
    builder.plain_detection("Alamouti detection", "alamouti", options, &dm_alamouti_cases,
                            "psk:2/rx:2");
    options.scheme = "cyclic";
    options.tx = 4;
    options.rx = 1;
    options.rate = 1;
    builder.plain_detection("cyclic detection", "cyclic", options, &dm_cyclic_cases,
                            "entries:4/words:16");
    add_links(target, lineup);
    return lineup;
}

} // namespace peers
