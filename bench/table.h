// The tables that `bench` and `score` print.
#pragma once

#include "bench/context.h"
#include "bench/suite.h"

#include <cstdio>

namespace bench
{

// With an SI prefix: "12.3 G".
std::string with_prefix(double value);

// The CPU and its parts, the memory, the system and the GPU.
void print_machine(FILE *to, const Context &context);
// A line for each outcome, with a kernel's back ends together.
void print_rows(FILE *to, std::vector<Outcome> outcomes);
// The percentiles of the outcomes that have them.
void print_latencies(FILE *to, const std::vector<Outcome> &outcomes);

} // namespace bench
