// The request travels as text in an argument, and the measurement comes back as text in a pipe.
#include "bench/score/fresh_process.h"
#include "bench/checks.h"

#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <iomanip>
#include <iostream>
#include <spawn.h>
#include <sstream>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace bench::score
{
namespace
{

constexpr const char *FLAG = "--time-for-the-score";

// The two directions of the text. One list of a struct's members serves both.
struct Writer {
    std::ostream &out;

    void operator()(const std::string &text) { out << std::quoted(text) << ' '; }
    void operator()(const auto &number) { out << std::setprecision(17) << number << ' '; }
    void length_of(const auto &list) { out << list.size() << ' '; }
};

struct Reader {
    std::istream &in;

    void operator()(std::string &text) { in >> std::quoted(text); }
    void operator()(auto &number) { in >> number; }
    void length_of(auto &list)
    {
        size_t length = 0;
        in >> length;
        list.resize(length);
    }
};

struct Order {
    bool sustained;
    std::string backend;
    Request request;
};

void transfer(auto text, Order &order)
{
    text(order.sustained);
    text(order.backend);
    text(order.request.seconds);
    text(order.request.data_bytes);
    text.length_of(order.request.places);
    for (int &place : order.request.places)
        text(place);
    for (std::string &error : order.request.errors)
        text(error);
}

void transfer(auto text, Measurement &measured)
{
    text.length_of(measured.rounds);
    for (PerWork<double> &round : measured.rounds)
        for (double &rate : round)
            text(rate);
    for (dm_work &work : measured.work)
        for (double *count : counts_of(work))
            text(*count);
    for (std::string &error : measured.errors)
        text(error);
    text(measured.seconds);
    text(measured.awake_seconds);
    text(measured.cpu_seconds);
    text(measured.joules);
    text(measured.pinned);
}

std::runtime_error cannot_start(int cause)
{
    return std::runtime_error(std::string("cannot start a process to time it: ") + strerror(cause));
}

std::string read_to_end(int descriptor)
{
    std::string text;
    char piece[4096];
    for (ssize_t got; (got = TEMP_FAILURE_RETRY(read(descriptor, piece, sizeof piece))) > 0;)
        text.append(piece, got);
    return text;
}

// What this program prints when it is started with FLAG and this argument.
std::string output_of_self(std::string argument)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        throw cannot_start(errno);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    std::string name = "diffmimo", flag = FLAG;
    char *const argv[] = {name.data(), flag.data(), argument.data(), nullptr};
    pid_t child;
    const int failure = posix_spawn(&child, "/proc/self/exe", &actions, nullptr, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    std::string output = failure ? "" : read_to_end(ends[0]);
    close(ends[0]);
    if (failure)
        throw cannot_start(failure);

    int status = 0;
    if (waitpid(child, &status, 0) == child && WIFSIGNALED(status))
        throw std::runtime_error(std::string("the process that timed it ended: ") +
                                 strsignal(WTERMSIG(status)));
    return output;
}

} // namespace

Measurement time_in_fresh_process(Method method, const Request &request)
{
    Order order = {.sustained = method == Method::SUSTAINED,
                   .backend = request.backend->name,
                   .request = request};
    std::ostringstream question;
    transfer(Writer{question}, order);
    std::istringstream answer(output_of_self(question.str()));
    Measurement measured;
    transfer(Reader{answer}, measured);
    if (!answer)
        throw std::runtime_error("the process that timed it gave no answer");
    return measured;
}

bool answer_as_fresh_process(int argc, char **argv)
{
    if (argc != 3 || strcmp(argv[1], FLAG) != 0)
        return false;
    prctl(PR_SET_PDEATHSIG, SIGKILL); // a long run must not outlive the command
    already_checked = true;
    Order order = {};
    std::istringstream question(argv[2]);
    transfer(Reader{question}, order);
    dm_device host;
    dm_error error;
    require(dm_device_open(&host, order.backend.c_str(), 0, &error), error);
    order.request.backend = host.backend;
    dm_device_close(&host);

    Measurement measured =
        order.sustained ? time_sustained(order.request) : time_in_turns(order.request);
    transfer(Writer{std::cout}, measured);
    return true;
}

} // namespace bench::score
