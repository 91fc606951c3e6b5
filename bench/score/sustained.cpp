// What all CPUs, or all GPUs, do together in sustained work. Time is cut into slices, and each
// slice belongs to one work. A thread reads off the clock which work is due, so the threads change
// work together though none ever waits for another. They thus share the caches, the memory and the
// power budget as the threads of a real job do.
#include "bench/conditions.h"
#include "bench/energy.h"
#include "bench/score/measurement.h"
#include "bench/topology.h"

#include <algorithm>
#include <barrier>
#include <cmath>
#include <thread>

namespace bench::score
{
namespace
{

// A step is the runs between two looks at the clock. A GPU's hides the wait for its result.
constexpr double CPU_STEP_SECONDS = 1e-4, GPU_STEP_SECONDS = 4e-3;
constexpr double LEAST_STEPS_IN_A_SLICE = 5;
constexpr double LEAST_ROUNDS = 7, MOST_ROUNDS = 280;
// A host leaves a virtual CPU that never rests where it is, be that beside another guest's or far
// from its memory. A rest after each round lets the host move it, so that a run sees many places.
constexpr double CPU_REST_SECONDS = 1.5e-3, MOST_SHARE_OF_RESTS = 0.07;

// A kernel that goes through so many pieces of data that each has left the caches by its next turn.
class StreamingJob : public Job
{
public:
    StreamingJob(const Work &kernel, Target target, double bytes)
    {
        pieces_.push_back(kernel.job(target, kernel.cpu_batch));
        work = pieces_[0]->work;
        while (static_cast<double>(pieces_.size()) * (work.bytes_read + work.bytes_written) < bytes)
            pieces_.push_back(kernel.job(target, kernel.cpu_batch));
    }

    double run(int64_t count) override
    {
        double seconds = 0;
        for (int64_t i = 0; i < count; i++)
            seconds += pieces_[next_++ % pieces_.size()]->run(1);
        return seconds;
    }

private:
    std::vector<std::unique_ptr<Job>> pieces_;
    size_t next_ = 0;
};

// A round has a slice for each work, and then the rest.
struct Schedule {
    double start = 0, slice_seconds = 0, rest_seconds = 0;
    size_t rounds = 0;

    double round_seconds() const { return WORK_COUNT * slice_seconds + rest_seconds; }
    double end() const { return start_of(rounds, 0); }
    double start_of(size_t round, size_t slice) const
    {
        return start + static_cast<double>(round) * round_seconds() +
               static_cast<double>(slice) * slice_seconds;
    }
    size_t round_at(double time) const
    {
        return static_cast<size_t>((time - start) / round_seconds());
    }
    // The slice of its round that a time falls in. During the rest, that is WORK_COUNT or more.
    size_t slice_at(double time) const
    {
        return static_cast<size_t>(std::fmod(time - start, round_seconds()) / slice_seconds);
    }
};

void sleep_until(double time)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(time - dm_now()));
}

// One CPU or GPU. Its own thread makes its jobs, so their memory lies on that CPU's NUMA node.
class Worker
{
public:
    void prepare(const Request &request, int place)
    {
        const bool on_gpu = request.backend->driver;
        pinned = on_gpu || dm_pin_thread(place);
        whose_ = (on_gpu ? "GPU " : "CPU ") + std::to_string(place);
        errors = request.errors;
        for (size_t w = 0; w < WORK_COUNT; w++)
            attempt(w, [&] {
                jobs_[w] = make_job(request, WORKS[w], place);
                work[w] = jobs_[w]->work;
                jobs_[w]->run(1);
                runs_[w] = runs_for(on_gpu ? GPU_STEP_SECONDS : CPU_STEP_SECONDS, *jobs_[w]);
                longest_step_seconds = std::max(longest_step_seconds, step_seconds(w));
            });
    }

    void run(const Schedule &schedule)
    {
        bookings_.resize(schedule.rounds);
        const double start = dm_now();
        const double cpu_start = thread_cpu_seconds();
        double rested_seconds = 0;
        for (double now = start; schedule.round_at(now) < schedule.rounds; now = dm_now()) {
            const size_t round = schedule.round_at(now);
            const size_t w = schedule.slice_at(now);
            const bool resting = w >= WORK_COUNT;
            if (!resting && attempt(w, [&] { jobs_[w]->run(runs_[w]); })) {
                bookings_[round][w].items += static_cast<double>(runs_[w]) * work[w].items;
                bookings_[round][w].seconds += dm_now() - now;
                continue;
            }
            const double waking =
                resting ? schedule.start_of(round + 1, 0) : schedule.start_of(round, w + 1);
            sleep_until(waking);
            rested_seconds += waking - now;
        }
        cpu_seconds = thread_cpu_seconds() - cpu_start;
        awake_seconds = dm_now() - start - rested_seconds;
    }

    // A step counts for the slice in which it began, so a thread may start on a slice up to one
    // step late. A thread that started later than that was kept from its CPU, and the time counts.
    double rate_in(size_t round, size_t w, const Schedule &schedule) const
    {
        const Booking &booked = bookings_[round][w];
        const double least_seconds = schedule.slice_seconds * (1 - 1 / LEAST_STEPS_IN_A_SLICE);
        return booked.items / std::max(booked.seconds, least_seconds);
    }

    PerWork<dm_work> work = {};
    PerWork<std::string> errors;
    double longest_step_seconds = 0, awake_seconds = 0, cpu_seconds = 0;
    bool pinned = false;

private:
    struct Booking {
        double items = 0, seconds = 0;
    };

    static std::unique_ptr<Job> make_job(const Request &request, const Work &scored, int place)
    {
        if (request.backend->driver)
            return scored.job({.backend = request.backend, .device = place}, scored.gpu_batch);
        const Target cpu = {.backend = request.backend};
        if (!scored.kernel) // a link makes its own data, a tile at a time, as it does in `ber`
            return scored.job(cpu, 0);
        const double own_bytes = request.data_bytes / static_cast<double>(request.places.size());
        return std::make_unique<StreamingJob>(scored, cpu, own_bytes);
    }

    // Does `action` unless work `w` has failed, and says whether that work still stands.
    template <typename Action>
    bool attempt(size_t w, const Action &action)
    {
        try {
            if (errors[w].empty())
                action();
        } catch (const std::exception &failure) {
            errors[w] = whose_ + ": " + failure.what();
        }
        return errors[w].empty();
    }

    // The least of a few tries, by the host's clock.
    double step_seconds(size_t w)
    {
        double least = INFINITY;
        for (int tries = 0; tries < 3; tries++) {
            const double start = dm_now();
            jobs_[w]->run(runs_[w]);
            least = std::min(least, dm_now() - start);
        }
        return least;
    }

    std::string whose_;
    PerWork<std::unique_ptr<Job>> jobs_;
    PerWork<int64_t> runs_ = {};             // the runs in one step
    std::vector<PerWork<Booking>> bookings_; // by round
};

// A longer run has longer slices. It overruns only if the least rounds do not fit into it.
Schedule schedule_for(const std::vector<Worker> &workers, const Request &request)
{
    double least_slice = LEAST_STEPS_IN_A_SLICE * CPU_STEP_SECONDS;
    for (const Worker &worker : workers)
        least_slice = std::max(least_slice, LEAST_STEPS_IN_A_SLICE * worker.longest_step_seconds);
    const double rest = request.backend->driver ? 0 : CPU_REST_SECONDS;
    const double least_round =
        std::max(WORK_COUNT * least_slice + rest, rest / MOST_SHARE_OF_RESTS);
    const double fitting = std::floor(request.seconds / least_round);
    const double rounds = std::clamp(fitting, LEAST_ROUNDS, MOST_ROUNDS);
    return {.start = dm_now(),
            .slice_seconds = std::max((request.seconds / rounds - rest) / WORK_COUNT, least_slice),
            .rest_seconds = rest,
            .rounds = static_cast<size_t>(rounds)};
}

// Waits for the end of the schedule, and gives the joules that were taken until then, or 0.
double meter_energy(const std::vector<const dm_device *> &devices, const Schedule &schedule)
{
    constexpr double READING_INTERVAL_SECONDS = 1;
    const double end = schedule.end();
    EnergyMeter meter(devices);
    std::optional<double> joules;
    while (meter.is_readable() && dm_now() < end) {
        sleep_until(std::min(dm_now() + READING_INTERVAL_SECONDS, end));
        joules = meter.joules();
    }
    return joules.value_or(0);
}

Measurement add_up(const std::vector<Worker> &workers, const Schedule &schedule)
{
    Measurement measured = {.rounds = std::vector<PerWork<double>>(schedule.rounds),
                            .work = workers[0].work,
                            .seconds = schedule.end() - schedule.start};
    for (const Worker &worker : workers) {
        for (size_t w = 0; w < WORK_COUNT; w++) {
            for (size_t round = 0; round < schedule.rounds; round++)
                measured.rounds[round][w] += worker.rate_in(round, w, schedule);
            if (measured.errors[w].empty())
                measured.errors[w] = worker.errors[w];
        }
        measured.awake_seconds += worker.awake_seconds / static_cast<double>(workers.size());
        measured.cpu_seconds += worker.cpu_seconds / static_cast<double>(workers.size());
        measured.pinned &= worker.pinned;
    }
    return measured;
}

} // namespace

Measurement time_sustained(const Request &request)
{
    std::vector<std::unique_ptr<Device>> opened;
    std::vector<const dm_device *> metered;
    for (const int place : request.places) {
        opened.push_back(std::make_unique<Device>(Target{request.backend, place}));
        metered.push_back(opened.back().get());
    }

    std::vector<Worker> workers(request.places.size());
    Schedule schedule;
    const auto set_schedule = [&]() noexcept { schedule = schedule_for(workers, request); };
    std::barrier all_prepared(static_cast<ptrdiff_t>(workers.size() + 1), set_schedule);
    // A thread that could not be started would leave the others at the barrier for ever. These are
    // not std::jthread, so that the program ends instead.
    std::vector<std::thread> threads;
    threads.reserve(workers.size());
    for (size_t i = 0; i < workers.size(); i++)
        threads.emplace_back([&, i] {
            workers[i].prepare(request, request.places[i]);
            all_prepared.arrive_and_wait();
            workers[i].run(schedule);
        });
    all_prepared.arrive_and_wait();
    const double joules = meter_energy(metered, schedule);
    for (std::thread &thread : threads)
        thread.join();

    Measurement measured = add_up(workers, schedule);
    measured.joules = joules;
    return measured;
}

} // namespace bench::score
