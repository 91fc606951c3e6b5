// The calls go through the public C API, from and to arrays in the host's memory, as a receiver's
// would. So on a GPU they include the copies. Each is timed by itself, on the host's clock.
#include "bench/latency.h"
#include "bench/topology.h"

extern "C" {
#include "diffmimo/kernels.h"
}

#include <algorithm>
#include <future>
#include <random>

namespace bench
{
namespace
{

constexpr int REPETITIONS = 3;
// A repetition has MOST_CALLS calls, unless that takes too long. Ten calls then lie beyond the
// 99.9th percentile, and with LEAST_CALLS two do.
constexpr size_t LEAST_CALLS = 2000, MOST_CALLS = 10000, WARMING_CALLS = 100;
constexpr double REPETITION_SECONDS = 0.1;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T *)>;

// Calls one of the API's functions, whose last argument is for the error.
void call(auto function, auto... arguments)
{
    dm_error error;
    require(function(arguments..., &error), error);
}

// Calls one of the API's functions that make an object.
template <typename T>
Owned<T> create(void (*release)(T *), auto function, auto... arguments)
{
    T *made = nullptr;
    call(function, arguments..., &made);
    return {made, release};
}

Owned<dm_context> context_of(const char *backend, int device)
{
    return create(dm_context_free, dm_context_create, backend, device);
}

// Takes a run of received matrices to the words between them. With an FFT, the matrices lie along
// the subcarriers of one OFDM symbol, two subcarriers to each.
class Receiver
{
public:
    static Receiver of_ofdm_symbol(Target target, size_t points)
    {
        const auto qpsk = create(dm_code_free, dm_code_psk, 2);
        Receiver receiver(target, create(dm_code_free, dm_code_alamouti, qpsk.get()), 1,
                          points / 2);
        receiver.fft_ = create(dm_fft_free, dm_fft_create, points);
        receiver.bins_ = receiver.samples_;
        call(dm_fft_run, context_of("generic", 0).get(), receiver.fft_.get(), true,
             receiver.bins_.data(), size_t{1}, receiver.samples_.data());
        return receiver;
    }

    static Receiver of_weyl_word(Target target)
    {
        return {target, create(dm_code_free, dm_code_weyl, 8, 1), 8, 2};
    }

    void receive()
    {
        if (fft_)
            call(dm_fft_run, context_.get(), fft_.get(), false, samples_.data(), size_t{1},
                 bins_.data());
        const float *matrices = fft_ ? bins_.data() : samples_.data();
        call(dm_detect, context_.get(), code_.get(), rx_, matrices, matrices + matrix_floats_,
             decided_.size(), decided_.data());
    }

    // The link has no noise, so every decision must be the word that was sent.
    void check()
    {
        std::ranges::fill(decided_, UINT32_MAX);
        receive();
        if (decided_ != sent_)
            throw std::runtime_error("it failed its check: it did not decide on the sent words");
    }

    dm_work work() const
    {
        return {.items = static_cast<double>(decided_.size()),
                .bytes_read = static_cast<double>(samples_.size() * sizeof(float)),
                .bytes_written = static_cast<double>(decided_.size() * sizeof(uint32_t))};
    }

private:
    Receiver(Target target, Owned<dm_code> code, int rx, size_t matrices)
        : context_(context_of(target.backend->name, target.device)), code_(std::move(code)),
          rx_(rx), matrix_floats_(2 * dm_code_slots(code_.get()) * rx),
          samples_(matrices * matrix_floats_), sent_(matrices - 1), decided_(matrices - 1)
    {
        transmit_random_words();
    }

    // The reference back end sends the words, through one random channel that stands still.
    void transmit_random_words()
    {
        std::mt19937 random(1); // every run times the same samples
        for (uint32_t &word : sent_)
            word = random() >> (32 - dm_code_bits(code_.get()));
        std::vector<float> channel(samples_.size());
        std::normal_distribution<float> gain;
        for (size_t i = 0; i < channel.size(); i++)
            channel[i] = i < matrix_floats_ ? gain(random) : channel[i - matrix_floats_];
        call(dm_transmit, context_of("ref", 0).get(), code_.get(), rx_, sent_.data(),
             channel.data(), size_t{1}, sent_.size(), samples_.data());
    }

    Owned<dm_context> context_;
    Owned<dm_code> code_;
    Owned<dm_fft> fft_ = {nullptr, dm_fft_free};
    int rx_;
    size_t matrix_floats_;
    std::vector<float> samples_, bins_;
    std::vector<uint32_t> sent_, decided_;
};

Sample time_calls(Receiver &receiver)
{
    // Made now, so that its pages are touched before the timing.
    std::vector<double> seconds(MOST_CALLS);
    size_t calls = 0;
    const double deadline = dm_now() + REPETITION_SECONDS;
    for (double end = 0; calls < MOST_CALLS && (calls < LEAST_CALLS || end < deadline); calls++) {
        const double start = dm_now();
        receiver.receive();
        end = dm_now();
        seconds[calls] = end - start;
    }
    seconds.resize(calls);
    std::ranges::sort(seconds);
    const auto per_mille = [&](size_t rank) { return seconds[(calls * rank + 999) / 1000 - 1]; };
    Sample sample = {.seconds = per_mille(500),
                     .figures = rates_of(receiver.work(), per_mille(500))};
    sample.figures.insert({{"p50_seconds", per_mille(500)},
                           {"p99_seconds", per_mille(990)},
                           {"p999_seconds", per_mille(999)},
                           {"calls", static_cast<double>(calls)},
                           {"error", 0}});
    return sample;
}

std::vector<Sample> time_receiver(const std::function<Receiver()> &make, int cpu)
{
    dm_pin_thread(cpu);
    Receiver receiver = make();
    for (size_t i = 0; i < WARMING_CALLS; i++)
        receiver.check();
    std::vector<Sample> samples(REPETITIONS);
    for (Sample &sample : samples)
        sample = time_calls(receiver);
    return samples;
}

} // namespace

std::vector<Row> latency_rows(Target target, int cpu)
{
    const auto row = [&](const std::string &shape, const std::function<Receiver()> &make) -> Row {
        return {.name = std::string("latency/") + target.backend->name + "/" + shape,
                .on_device = target.backend->driver != nullptr,
                // On a thread of its own, so that the caller's is not left pinned.
                .record = [=] {
                    return std::async(std::launch::async, time_receiver, make, cpu).get();
                }};
    };
    return {row("call:ofdm/points:64", [=] { return Receiver::of_ofdm_symbol(target, 64); }),
            row("call:ofdm/points:4096", [=] { return Receiver::of_ofdm_symbol(target, 4096); }),
            row("call:weyl/tx:8/rx:8", [=] { return Receiver::of_weyl_word(target); })};
}

} // namespace bench
