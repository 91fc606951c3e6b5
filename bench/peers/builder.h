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

    Lineup &lineup_;
    bench::Target target_;
    std::string us_; // the name of our back end
    bool wide_;      // our back end is avx512
};

// Compares our links with IT++'s. It throws if one of those does not have the BER of ours.
void add_links(bench::Target target, Lineup &lineup);
// Compares links that have one option more with the plain links.
void add_richer_links(bench::Target target, Lineup &lineup);

} // namespace peers
