// The comparisons of outer codes and soft outputs.
#include "bench/peers/builder.h"

extern "C" {
#include "core/outer/ldpc.h"
#include "diffmimo/diffmimo.h"
}

#include <itpp/itcomm.h>

namespace peers
{

namespace
{

constexpr int ITERATIONS = 10;

std::shared_ptr<dm_ldpc> code_named(const char *name)
{
    dm_ldpc *code = nullptr;
    dm_error error;
    bench::require(dm_ldpc_create(name, &code, &error), error);
    return {code, dm_ldpc_free};
}

// IT++'s decoder on our graph, with no table of corrections and no check of the syndrome, which is
// its fastest. Its codewords are noisy enough to take several iterations. An item is one edge in
// one iteration, as in our rows.
JobPointer itpp_decoder(const char *name)
{
    const std::shared_ptr<dm_ldpc> code = code_named(name);
    const dm_ldpc_graph &graph = code->graph;
    const auto nodes = static_cast<int>(dm_ldpc_nodes(&graph));
    itpp::LDPC_Parity checks(static_cast<int>(graph.layers * graph.lifting), nodes);
    for (int row = 0; row < checks.get_ncheck(); row++) {
        const size_t layer = row / graph.lifting;
        for (size_t i = graph.layer_starts[layer]; i < graph.layer_starts[layer + 1]; i++)
            checks.set(
                row, static_cast<int>(dm_node_of(&graph, graph.circulants[i], row % graph.lifting)),
                1);
    }
    const auto decoder = std::make_shared<itpp::LDPC_Code>(&checks);
    decoder->set_exit_conditions(ITERATIONS, false, false);
    decoder->set_llrcalc(itpp::LLR_calc_unit(12, 0, 7));
    std::vector<itpp::QLLRvec> inputs(16);
    for (itpp::QLLRvec &llrs : inputs) {
        llrs = decoder->get_llrcalc().to_qllr(3.2 + 2.5 * itpp::randn(nodes));
        for (int node = 0; node < nodes; node++)
            llrs[node] = graph.sent_as[node] == DM_PUNCTURED ? 0 : llrs[node];
    }
    const double items = static_cast<double>(ITERATIONS * dm_ldpc_edges(&graph) * inputs.size());
    return std::make_unique<Loop>(items, [=, out = itpp::QLLRvec()]() mutable {
        for (const itpp::QLLRvec &llrs : inputs)
            decoder->bp_decode(llrs, out);
    });
}

JobPointer our_plain_decoder(bench::Target target, const char *name, size_t count)
{
    const std::shared_ptr<dm_ldpc> code = code_named(name);
    const std::shared_ptr<dm_context> context = context_on(target);
    const std::shared_ptr<float> llrs = random_floats(count * code->graph.n);
    const double items = static_cast<double>(ITERATIONS * dm_ldpc_edges(&code->graph) * count);
    return std::make_unique<Loop>(
        items, [=, bits = std::vector<uint8_t>(count * code->graph.k)]() mutable {
            const dm_decode_options options = {
                .size = sizeof options, .iterations = ITERATIONS, .runs_on = true};
            dm_ldpc_decode(context.get(), code.get(), llrs.get(), count, &options, bits.data(),
                           nullptr);
        });
}

// dm_link_simulate, with all of its arrays. An item is one data bit.
JobPointer our_frames(bench::Target target, const dm_link_case &of, double snr_db)
{
    constexpr size_t frames = 1024;
    dm_link *made = nullptr;
    dm_error error;
    bench::require(dm_link_case_create(&of, &made, &error), error);
    const std::shared_ptr<dm_link> link(made, dm_link_free);
    const std::shared_ptr<dm_context> context = context_on(target);
    const size_t bits = frames * link->bits_per_frame;
    const std::shared_ptr<float> samples = random_floats(2 * frames * dm_chain_noise_samples(made));
    const std::shared_ptr<float> llrs = random_floats(bits);
    std::vector<uint8_t> sent(bits);
    std::vector<uint32_t> decided(frames * link->words_per_frame);
    return std::make_unique<Loop>(static_cast<double>(bits), [=]() mutable {
        const dm_simulation asked = {.size = sizeof asked,
                                     .snr_db = snr_db,
                                     .frames = frames,
                                     .bits = sent.data(),
                                     .decided = decided.data(),
                                     .samples = samples.get(),
                                     .llrs = llrs.get()};
        dm_link_simulate(context.get(), link.get(), &asked, nullptr);
    });
}

// Two jobs, one after the other, on the items of the first. The second has one item for so many of
// those.
class BothJobs : public bench::Job
{
public:
    BothJobs(JobPointer first, JobPointer second, double items_for_one)
        : first_(std::move(first)), second_(std::move(second)),
          second_share_(first_->work.items / items_for_one / second_->work.items)
    {
        work.items = first_->work.items;
    }

    double run(int64_t count) override
    {
        const auto second_count =
            static_cast<int64_t>(second_share_ * static_cast<double>(count)) + 1;
        const double of_second = second_->run(second_count) / static_cast<double>(second_count);
        return first_->run(count) + of_second * second_share_ * static_cast<double>(count);
    }

private:
    JobPointer first_, second_;
    double second_share_; // the runs of the second job that one run of the first calls for
};

// A link case whose job runs at this SNR.
dm_link_case timed_at(double snr_db, const char *shape)
{
    dm_link_case link = *link_case(shape);
    link.noisy_snr_db = snr_db - bench::TIMED_DB_ABOVE_NOISY;
    return link;
}

class OuterBuilder : public Builder
{
public:
    using Builder::Builder;

    void decoders()
    {
        compare("LDPC decoding, nr:288,576", "ldpc", "itpp", 400);
        kernel("ldpc", &dm_ldpc_decode_cases, "k:288/n:576/batch:64");
        row("ldpc/itpp", [] { return itpp_decoder("nr:288,576"); });
        lineup_.comparisons.push_back({.title = "LDPC decoding, nr:288,576, plain",
                                       .ours = "plain-ldpc/",
                                       .theirs = "ldpc/itpp"});
        row("plain-ldpc/" + us_,
            [target = target_] { return our_plain_decoder(target, "nr:288,576", 256); });
        lineup_.comparisons.push_back({.title = "LDPC edges, nr:8448,16896 over short",
                                       .ours = "long-ldpc/",
                                       .theirs = "ldpc/" + us_,
                                       .target = 0.7});
        kernel("long-ldpc", &dm_ldpc_decode_cases, "k:8448/n:16896/batch:16");
    }

    // The time of LLRs depends on how far apart the likelihoods are, so the links are timed at a
    // low SNR and at a high one. `llr_shape` has a kappa that takes the LLR kernel the same way.
    void soft_links(const std::string &snr, double snr_db, const char *llr_shape)
    {
        const dm_link_case soft = timed_at(snr_db, "scheme:weyl/tx:8/rx:8/information:1");
        const dm_link_case plain = timed_at(snr_db, "scheme:weyl/tx:8/rx:8");
        const std::string parts = "link-and-llrs-" + snr + "/";
        const std::string informed = "information-link-" + snr + "/",
                          simulated = "simulated-link-" + snr + "/";
        row(parts + us_, [=, target = target_] {
            constexpr double BITS_OF_WORD = 8;
            JobPointer link = bench::link_job(target, &plain, 1);
            JobPointer metrics = bench::kernel_job(target, &dm_metrics_cases,
                                                   "tx:8/rate:1/rx:8/batch:16", 1, nullptr);
            JobPointer llrs = bench::kernel_job(target, &dm_llrs_cases, llr_shape, 1, nullptr);
            auto both =
                std::make_unique<BothJobs>(std::move(link), std::move(metrics), BITS_OF_WORD);
            return std::make_unique<BothJobs>(std::move(both), std::move(llrs), BITS_OF_WORD);
        });
        time_over("8x8 --information, " + snr + " SNR, over parts", informed, parts, 1.3);
        row(informed + us_, [=, target = target_] { return bench::link_job(target, &soft, 1); });
        time_over("8x8 simulate, " + snr + " SNR, over parts", simulated, parts, 1.3);
        row(simulated + us_, [=, target = target_] { return our_frames(target, plain, snr_db); });
    }

    // An item is one frame. The frames without the code run fused, as `ber` runs them.
    void coded_link(const std::string &title, const std::string &work, dm_generator generator)
    {
        time_over(title, "coded-" + work + "/", "uncoded-" + work + "/", 5);
        frames_of("coded-" + work, "scheme:dsfm/subcarriers:128/ldpc:1056",
                  {DM_FORM_STAGED, generator});
        frames_of("uncoded-" + work, "scheme:dsfm/subcarriers:128", {DM_FORM_FUSED, generator});
    }

private:
    void time_over(const std::string &title, const std::string &ours, const std::string &theirs,
                   double most)
    {
        lineup_.comparisons.push_back(
            {.title = title, .ours = ours, .theirs = theirs, .target = most, .at_most = true});
    }

    void frames_of(const std::string &work, const char *shape, dm_link_way way)
    {
        row(work + "/" + us_, [=, target = target_] {
            const dm_link_case link =
                timed_at(5.75, shape); // where one block in a hundred is wrong
            JobPointer job = bench::link_job(target, &link, 1, way);
            job->work.items /= bits_per_frame(shape);
            return job;
        });
    }
};

} // namespace

void add_outer_codes(bench::Target target, Lineup &lineup)
{
    OuterBuilder builder(target, lineup);
    builder.decoders();
    builder.soft_links("low", -4, "bits:8/kappa:30/batch:16");
    builder.soft_links("high", 6, "bits:8/kappa:1000/batch:16");
    builder.coded_link("DSFM frame with --ldpc, its time", "link", DM_PHILOX);
    builder.coded_link("the same, --rng fast", "fast-link", DM_FAST);
}

} // namespace peers
