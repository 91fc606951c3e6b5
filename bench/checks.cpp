#include "bench/checks.h"

#include <algorithm>
#include <future>
#include <mutex>

namespace bench
{
namespace
{

using Check = std::function<void(dm_device *device, dm_verdict *verdict)>;

// The first thread to ask for `what` makes the check, and any other waits for its verdict.
double check_once(Target target, const std::string &what, const Check &check)
{
    static std::mutex mutex;
    static std::map<std::string, std::shared_future<dm_verdict>> verdicts;
    const auto make_check = [target, check] {
        Device device(target);
        dm_verdict verdict = {};
        check(&device, &verdict);
        return verdict;
    };
    std::unique_lock lock(mutex);
    auto &known = verdicts[target.backend->name + std::to_string(target.device) + "/" + what];
    if (!known.valid())
        known = std::async(std::launch::deferred, make_check);
    const std::shared_future<dm_verdict> future = known;
    lock.unlock();

    const dm_verdict &verdict = future.get();
    if (verdict.failed)
        throw std::runtime_error(std::string("it failed its check at ") + verdict.reason.message);
    return verdict.error;
}

double check_form(Target target, const dm_link_case *link, dm_link_way way)
{
    return check_once(target, link->shape + name_of(way),
                      [=](dm_device *device, dm_verdict *verdict) {
                          dm_link_answer answer = {};
                          dm_check_link(device, link, way, 1, &answer, verdict);
                      });
}

} // namespace

double check_kernel(Target target, const dm_kernel *kernel, const std::string &shape)
{
    if (target.is_reference())
        return 0;
    if (!already_checked)
        check_once(target, kernel->name, [=](dm_device *device, dm_verdict *verdict) {
            dm_check_kernel(device, kernel, 1, verdict);
        });
    const std::string one_block = with_batch(shape, 1);
    return check_once(target, kernel->name + ("/" + one_block),
                      [=](dm_device *device, dm_verdict *verdict) {
                          dm_check_shape(device, kernel, one_block.c_str(), 1, verdict);
                      });
}

std::string name_of(dm_link_way way)
{
    const std::string rng = std::string("/rng:") + dm_generator_name(way.generator);
    const std::string form = std::string("/form:") + dm_form_name(way.form);
    return (way.generator == DM_PHILOX ? "" : rng) + (way.form == DM_FORM_AUTO ? "" : form);
}

double check_link(Target target, const dm_link_case *link, dm_link_way way)
{
    if (target.is_reference() || already_checked)
        return 0;
    if (way.form != DM_FORM_AUTO)
        return check_form(target, link, way);
    const double staged =
        check_form(target, link, {.form = DM_FORM_STAGED, .generator = way.generator});
    if (!target.backend->driver || !dm_link_case_is_fused(link, target.backend))
        return staged;
    return std::max(staged,
                    check_form(target, link, {.form = DM_FORM_FUSED, .generator = way.generator}));
}

void check_ahead(const std::vector<Row> &rows)
{
    constexpr int MOST_THREADS = 8;
    std::vector<const Row *> due;
    for (const Row &row : rows)
        if (row.check && !row.on_device)
            due.push_back(&row);
    // A kernel's rows lie together and share a check, so each thread starts in a part of its own.
    const size_t threads = std::min(dm_job_cpus(), MOST_THREADS);
    const auto check_from = [&](size_t first) {
        for (size_t i = 0; i < due.size(); i++) {
            try {
                due[(first + i) % due.size()]->check();
            } catch (const std::exception &) {
                continue; // check_once keeps the failure for the row
            }
        }
    };
    std::vector<std::future<void>> running;
    running.reserve(threads);
    for (size_t thread = 0; thread < threads; thread++)
        running.push_back(
            std::async(std::launch::async, check_from, thread * due.size() / threads));
}

} // namespace bench
