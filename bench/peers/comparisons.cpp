#include "bench/peers/comparisons.h"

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

// MKL takes a slow path on CPUs of other makers, where a target against it alone would be too easy.
bool is_intel()
{
#ifdef __x86_64__
    return __builtin_cpu_is("intel");
#else
    return false;
#endif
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

const dm_link_case *link_case(const char *shape)
{
    const dm_link_case *found = dm_link_case_at(0);
    for (size_t i = 1; std::strcmp(found->shape, shape) != 0; i++)
        found = dm_link_case_at(i);
    return found;
}

double bits_per_frame(const char *shape)
{
    dm_link *link = nullptr;
    dm_error error;
    bench::require(dm_link_case_create(link_case(shape), &link, &error), error);
    const auto bits = static_cast<double>(dm_link_bits_per_frame(link));
    dm_link_free(link);
    return bits;
}

class Builder
{
public:
    explicit Builder(bench::Target target)
        : target_(target), us_(target.backend->name), wide_(us_ == "avx512")
    {
    }

    void draws()
    {
        compare("Gaussian draws", "gaussian", "itpp", 0);
        kernel("gaussian", &dm_gaussian_cases, "count:128/batch:16");
        row("gaussian/itpp/count:4096", [] { return itpp_gaussian(4096); });

        lineup.comparisons.push_back({.title = "Gaussian draws, --rng fast over Philox",
                                      .ours = "fast-gaussian/",
                                      .theirs = "gaussian/" + us_,
                                      .target = 1.8});
        kernel("fast-gaussian", &dm_gaussian_cases, "fast:1/count:128/batch:16");
        lineup.comparisons.push_back({.title = "Gaussian draws, plain, fast over Philox",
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

    // Compares a link with a richer channel or receiver against the plain 8x8 link.
    // A link with one option more, and the most time that it may take over the plain link's.
    struct RicherLink {
        std::string title, work;
        const char *shape;
        std::string plain_work;            // the name of the plain link's row
        const char *plain_shape = nullptr; // for the time of a frame, and not that of a bit
        double most_time;
    };

    void richer_link(const RicherLink &link)
    {
        const double scale =
            link.plain_shape ? bits_per_frame(link.plain_shape) / bits_per_frame(link.shape) : 1;
        lineup.comparisons.push_back({.title = link.title + ", its time",
                                      .ours = link.work + "/",
                                      .theirs = link.plain_work + "/" + us_,
                                      .target = link.most_time,
                                      .at_most = true});
        staged_link(link.work, link.shape, scale);
    }

    // Times a staged link, whose every bit counts for `scale` items.
    void staged_link(const std::string &work, const char *shape, double scale = 1)
    {
        row(work + "/" + us_, [=, target = target_] {
            JobPointer job = bench::link_job(target, link_case(shape), 1);
            job->work.items *= scale;
            return job;
        });
    }

    void richer_links()
    {
        const char *weyl = "scheme:weyl/tx:8/rx:8", *dsfm = "scheme:dsfm/subcarriers:128";
        richer_link({.title = "8x8 link with R and K",
                     .work = "coloured-link",
                     .shape = "scheme:weyl/tx:8/rx:8/correlation:medium-a/k:3",
                     .plain_work = "weyl-link",
                     .most_time = 1.3});
        richer_link({.title = "8x8 link with --window 5",
                     .work = "feedback-link",
                     .shape = "scheme:weyl/tx:8/rx:8/window:5",
                     .plain_work = "weyl-link",
                     .most_time = 2});
        richer_link({.title = "8x8 link, --fading symbol",
                     .work = "moving-link",
                     .shape = "scheme:weyl/tx:8/rx:8/fading:symbol",
                     .plain_work = "weyl-link",
                     .most_time = 2.5});
        staged_link("alamouti-link", "scheme:alamouti/rx:2/rate:2");
        richer_link({.title = "Alamouti, --fading symbol",
                     .work = "moving-alamouti-link",
                     .shape = "scheme:alamouti/rx:2/rate:2/fading:symbol",
                     .plain_work = "alamouti-link",
                     .most_time = 1.5});
        richer_link({.title = "8x8 link with oscillators",
                     .work = "oscillating-link",
                     .shape = "scheme:weyl/tx:8/rx:8/oscillators:1",
                     .plain_work = "weyl-link",
                     .most_time = 1.25});
        richer_link({.title = "8x8 frame with --pilots 5",
                     .work = "pilot-link",
                     .shape = "scheme:weyl/tx:8/rx:8/pilots:5",
                     .plain_work = "weyl-link",
                     .plain_shape = weyl,
                     .most_time = 1.3});
        richer_link({.title = "DSFM frame with --pilots 5",
                     .work = "dsfm-pilot-link",
                     .shape = "scheme:dsfm/subcarriers:128/pilots:5",
                     .plain_work = "dsfm-link",
                     .plain_shape = dsfm,
                     .most_time = 1.3});
        richer_link({.title = "8x8 link with --gains",
                     .work = "replayed-link",
                     .shape = "scheme:weyl/tx:8/rx:8/gains:256",
                     .plain_work = "weyl-link",
                     .most_time = 1});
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
        lineup.comparisons.push_back({.title = title + ", plain, over tiles",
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

    // Compares a link with IT++'s, first as the whole staged chain on Philox, and then as
    // `ber --rng fast` runs it.
    void link(const std::string &title, const std::string &work, const char *shape,
              const Link &theirs, double noise_times)
    {
        const dm_link_case *ours = link_case(shape);
        dm_link *made = nullptr;
        dm_error error;
        bench::require(dm_link_create(&ours->options, &made, &error), error);
        const std::unique_ptr<dm_link, decltype(&dm_link_free)> kept(made, dm_link_free);
        verify(theirs, made, ours->noisy_snr_db);

        const std::string alone = work + "/" + us_ + "/threads:1";
        compare(title + ", staged", work, "itpp", 0);
        row(alone, [=, target = target_] { return bench::link_job(target, ours, 1); });
        row(work + "/itpp/threads:1", [=] {
            return std::make_unique<Loop>(theirs.bits_per_frame, [=] { theirs.frame(0.1); });
        });

        const bool fuses = dm_link_case_is_fused(ours, target_.backend);
        const dm_link_way fast = {.form = fuses ? DM_FORM_FUSED : DM_FORM_STAGED,
                                  .generator = DM_FAST};
        lineup.comparisons.push_back(
            {.title = title + ", " + dm_form_name(fast.form) + ", --rng fast",
             .ours = "fast-" + work + "/",
             .theirs = work + "/itpp"});
        row("fast-" + work + "/" + us_,
            [=, target = target_] { return bench::link_job(target, ours, 1, fast); });

        lineup.comparisons.push_back(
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
        lineup.comparisons.push_back(
            {title + ", two threads over one", "two-threads", alone, 1.8, false});
        row("two-threads/" + us_,
            [=, target = target_] { return bench::link_job(target, ours, 2); });
    }

    Lineup lineup;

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

    void compare(const std::string &title, const std::string &work, const std::string &peer,
                 double target)
    {
        lineup.comparisons.push_back({title, work + "/" + us_, work + "/" + peer, target, false});
    }

    void row(const std::string &name, const std::function<JobPointer()> &prepare)
    {
        lineup.rows.push_back({name, false, prepare});
    }

    void kernel(const std::string &work, const dm_kernel *kernel, const std::string &shape)
    {
        row(work + "/" + us_ + "/" + shape,
            [=, target = target_] { return bench::kernel_job(target, kernel, shape, 1, nullptr); });
    }

    bench::Target target_;
    std::string us_;
    bool wide_, has_mkl_ = !mkl_version().empty();
};

} // namespace

Lineup lineup_for(bench::Target target)
{
    const bool wide = std::strcmp(target.backend->name, "avx512") == 0;
    dm_device widest;
    const bool best = wide || dm_device_open(&widest, "avx512", 0, nullptr) != DM_OK;
    Builder builder(target);
    builder.transforms();
    builder.cellular_transforms();
    builder.draws();
    builder.flat_kernels();
    builder.any_codebook();
    builder.soft_outputs();
    builder.richer_links();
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
    builder.link("8x8 link", "weyl-link", "scheme:weyl/tx:8/rx:8", itpp_weyl_link(), best ? 3 : 4);
    builder.link("DSFM link", "dsfm-link", "scheme:dsfm/subcarriers:128", itpp_dsfm_link(),
                 best ? 3 : 0);
    builder.link("SF link", "sf-link", "scheme:alamouti-sf/subcarriers:48", itpp_sf_link(),
                 best ? 3 : 0);
    return builder.lineup;
}

} // namespace peers
