// What the files that fill a lineup share.
#pragma once

#include "bench/peers/comparisons.h"

namespace peers
{

// Adds rows and comparisons for one of our back ends to a lineup.
class Builder
{
public:
    Builder(bench::Target target, Lineup &lineup)
        : lineup_(lineup), target_(target), us_(target.backend->name), wide_(us_ == "avx512")
    {
    }

protected:
    void compare(const std::string &title, const std::string &work, const std::string &peer,
                 double target)
    {
        lineup_.comparisons.push_back({title, work + "/" + us_, work + "/" + peer, target, false});
    }

    void row(const std::string &name, const std::function<JobPointer()> &prepare)
    {
        lineup_.rows.push_back({name, false, prepare});
    }

    void kernel(const std::string &work, const dm_kernel *kernel, const std::string &shape)
    {
        row(work + "/" + us_ + "/" + shape,
            [=, target = target_] { return bench::kernel_job(target, kernel, shape, 1, nullptr); });
    }

    Lineup &lineup_;
    bench::Target target_;
    std::string us_; // the name of our back end
    bool wide_;      // our back end is avx512
};

// The link case that has this shape, and the data bits that it carries in each frame of its
// channel.
const dm_link_case *link_case(const char *shape);
double bits_per_frame(const char *shape);

// Compares the LDPC decoder with IT++'s, and soft and coded links with the plain ones.
void add_outer_codes(bench::Target target, Lineup &lineup);
// Compares our links with IT++'s. It throws if one of those does not have the BER of ours.
void add_links(bench::Target target, Lineup &lineup);
// Compares links that have one option more with the plain links.
void add_richer_links(bench::Target target, Lineup &lineup);

} // namespace peers
