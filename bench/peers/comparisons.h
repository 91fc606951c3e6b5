// The speed targets. Each side may enter several rows, in batch sizes or layouts, and its best
// counts.
#pragma once

#include "bench/peers/peers.h"

namespace peers
{

struct Comparison {
    // `ours` and `theirs` are what the names of each side's rows begin with.
    std::string title, ours, theirs;
    double target; // the figure to reach; 0 if there is no target
    bool at_most;  // the figure is our time over theirs, and not our speed-up
};

struct Lineup {
    std::vector<bench::Row> rows;
    std::vector<Comparison> comparisons;
};

// Makes the rows and the comparisons for one back end. It throws if one of IT++'s links does not
// have the BER of ours.
Lineup lineup_for(bench::Target target);

} // namespace peers
