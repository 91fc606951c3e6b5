// The speed targets. Each side may enter several rows, in batch sizes or layouts, and its best
// counts.
#pragma once

#include "bench/peers/peers.h"

namespace peers
{

struct Comparison {
    std::string title, ours, theirs; // the last two are what the rows' names begin with
    double target;                   // 0 if there is none
    bool at_most;                    // the figure is our time over theirs, and not our speed-up
};

struct Lineup {
    std::vector<bench::Row> rows;
    std::vector<Comparison> comparisons;
};

// Throws if one of IT++'s links does not have the BER of ours.
Lineup lineup_for(bench::Target target);

} // namespace peers
