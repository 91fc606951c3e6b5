// The comparisons of whole links.
#include "bench/peers/builder.h"

extern "C" {
#include "diffmimo/diffmimo.h"
}

#include <cmath>
#include <cstring>

namespace peers
{

namespace
{

using std::to_string;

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

class LinkBuilder : public Builder
{
public:
    using Builder::Builder;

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
        lineup_.comparisons.push_back(
            {.title = title + ", " + dm_form_name(fast.form) + ", --rng fast",
             .ours = "fast-" + work + "/",
             .theirs = work + "/itpp"});
        row("fast-" + work + "/" + us_,
            [=, target = target_] { return bench::link_job(target, ours, 1, fast); });

        lineup_.comparisons.push_back(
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
        lineup_.comparisons.push_back(
            {title + ", two threads over one", "two-threads", alone, 1.8, false});
        row("two-threads/" + us_,
            [=, target = target_] { return bench::link_job(target, ours, 2); });
    }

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
        lineup_.comparisons.push_back({.title = link.title + ", its time",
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
};

} // namespace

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
    const auto bits = static_cast<double>(link->bits_per_frame) / static_cast<double>(link->span);
    dm_link_free(link);
    return bits;
}

void add_links(bench::Target target, Lineup &lineup)
{
    const bool wide = std::strcmp(target.backend->name, "avx512") == 0;
    dm_device widest;
    const bool best = wide || dm_device_open(&widest, "avx512", 0, nullptr) != DM_OK;
    LinkBuilder builder(target, lineup);
    builder.link("8x8 link", "weyl-link", "scheme:weyl/tx:8/rx:8", itpp_weyl_link(), best ? 3 : 4);
    builder.link("DSFM link", "dsfm-link", "scheme:dsfm/subcarriers:128", itpp_dsfm_link(),
                 best ? 3 : 0);
    builder.link("SF link", "sf-link", "scheme:alamouti-sf/subcarriers:48", itpp_sf_link(),
                 best ? 3 : 0);
}

void add_richer_links(bench::Target target, Lineup &lineup)
{
    LinkBuilder(target, lineup).richer_links();
}

} // namespace peers
