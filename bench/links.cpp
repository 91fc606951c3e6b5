// A whole link as a job, through the engine that `ber` uses. An item is one data bit.
#include "bench/checks.h"
#include "bench/energy.h"

namespace bench
{
namespace
{

class LinkJob : public Job
{
public:
    ~LinkJob() override
    {
        dm_engine_close(&engine_);
        dm_link_free(link_);
    }

    void set_up(Target target, const dm_link_case *link, int threads, dm_link_way way)
    {
        error_ = check_link(target, link, way);
        generator_ = way.generator;
        // On a CPU, a row that names no form times the whole staged chain.
        const bool is_whole = way.form == DM_FORM_AUTO && !target.backend->driver;
        dm_ber_options options = {};
        options.backend = target.backend->name;
        options.device = target.device;
        options.threads = threads;
        options.form = dm_form_name(is_whole ? DM_FORM_STAGED : way.form);
        dm_error error;
        require(dm_link_case_create(link, &link_, &error), error);
        require(dm_engine_open(&engine_, link_, &options, &error), error);
        row_ = std::string(target.backend->name) + link->shape + name_of(way) +
               std::to_string(threads);
        snr_db_ = link->noisy_snr_db + TIMED_DB_ABOVE_NOISY;
        blocks_ = target.backend->driver ? link->device_blocks : threads;
        work.items = static_cast<double>(blocks_ * DM_LANES * link_->bits_per_frame);
        work.bytes_written = work.items / 8;
    }

    double run(int64_t count) override
    {
        const dm_ticket ticket = {
            .blocks = count * blocks_, .shift = 62, .snr_db = snr_db_, .generator = generator_};
        dm_receipt receipt;
        dm_error error;
        require(dm_engine_run(&engine_, &ticket, &receipt, &error), error);
        return receipt.seconds;
    }

    void add_figures(double seconds, Figures &figures) override
    {
        figures["error"] = error_;
        add_live_figures(dm_engine_device(&engine_), figures);
        static std::map<std::string, std::optional<double>> energies;
        if (!energies.contains(row_))
            energies[row_] = joules_per_bit(seconds);
        if (const std::optional<double> joules = energies[row_])
            figures["joules_per_bit"] = *joules;
    }

private:
    // Energy is measured in a run of its own, since the counters change only now and then: a GPU's
    // every 0.1 s.
    std::optional<double> joules_per_bit(double seconds)
    {
        const dm_device *device = dm_engine_device(&engine_);
        const auto count =
            static_cast<int64_t>((dm_device_is_host(device) ? 0.1 : 1) / seconds) + 1;
        EnergyMeter meter({device});
        if (!meter.is_readable())
            return std::nullopt;
        run(count);
        const std::optional<double> joules = meter.joules();
        return joules ? std::optional(*joules / work.items / static_cast<double>(count)) : joules;
    }

    std::string row_;
    dm_link *link_ = nullptr;
    dm_engine engine_ = {};
    dm_generator generator_ = DM_PHILOX;
    uint64_t blocks_ = 0; // the blocks of one run, whatever the tile's size
    double snr_db_ = 0, error_ = 0;
};

} // namespace

std::unique_ptr<Job> link_job(Target target, const dm_link_case *link, int threads, dm_link_way way)
{
    auto job = std::make_unique<LinkJob>();
    job->set_up(target, link, threads, way);
    return job;
}

} // namespace bench
