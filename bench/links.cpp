// A whole link as a job, through the engine that `ber` uses. An item is one data bit.
#include "bench/job.h"

namespace bench
{
namespace
{

double checked_error(Target target, const dm_link_case *link)
{
    static std::map<std::string, dm_verdict> verdicts;
    const std::string key = std::string(target.backend->name) + "/" + link->shape;
    if (!verdicts.count(key))
        dm_check_link(target.backend, target.device, link, 1, &verdicts[key]);
    if (verdicts[key].failed)
        throw std::runtime_error(std::string("it failed its check at ") +
                                 verdicts[key].reason.message);
    return verdicts[key].error;
}

class LinkJob : public Job
{
public:
    ~LinkJob() override
    {
        dm_engine_close(&engine_);
        dm_link_free(link_);
    }

    void set_up(Target target, const dm_link_case *link, int threads)
    {
        if (std::string(target.backend->name) != "ref")
            error_ = checked_error(target, link);
        dm_ber_options options = {};
        options.backend = target.backend->driver ? "cuda" : target.backend->name;
        options.device = target.device;
        options.threads = threads;
        dm_error error;
        require(dm_link_create(&link->options, &link_, &error), error);
        require(dm_engine_open(&engine_, link_, &options, &error), error);
        snr_db_ = link->noisy_snr_db + 10;
        work.items =
            static_cast<double>(dm_engine_quantum(&engine_) * DM_LANES * link_->bits_per_frame);
        work.bytes_written = work.items / 8;
    }

    double run(int64_t count) override
    {
        const dm_ticket ticket = {1, 0, count * dm_engine_quantum(&engine_), 62, snr_db_};
        dm_receipt receipt;
        dm_error error;
        require(dm_engine_run(&engine_, &ticket, &receipt, &error), error);
        return receipt.seconds;
    }

    void add_figures(double seconds, Figures &figures) override { figures["error"] = error_; }

private:
    dm_link *link_ = nullptr;
    dm_engine engine_ = {};
    double snr_db_ = 0, error_ = 0;
};

} // namespace

std::unique_ptr<Job> link_job(Target target, const dm_link_case *link, int threads)
{
    auto job = std::make_unique<LinkJob>();
    job->set_up(target, link, threads);
    return job;
}

} // namespace bench
