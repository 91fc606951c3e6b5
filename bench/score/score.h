// The score of a machine: which figures it has, and how a file and a terminal show them.
#pragma once

#include "bench/score/figure.h"
#include "bench/topology.h"

#include <cstdio>
#include <list>

namespace bench::score
{

struct Options {
    const dm_backend *cpu_backend; // null leaves the CPU out
    const dm_backend *gpu_backend; // null leaves the GPUs out
    std::vector<int> gpus;         // the numbers of the GPUs to use
    int most_threads;
    bool brief;             // give each figure less time, as `bench --quick` must
    double sustain_seconds; // the value of --sustain; 0 for the default
};

// A score is a list of figures. A figure's rows refer to it, so its address must not change.
using Score = std::list<Figure>;

// Chooses the figures, and times nothing yet.
Score plan_score(const Topology &topology, const Options &options);

// Checks and times the works of every figure.
void measure(Score &score);

// as_json and print take a score that has been measured.
std::string as_json(const Score &score);
void print(FILE *to, const Score &score);

} // namespace bench::score
