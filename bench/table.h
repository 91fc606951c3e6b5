// The tables that `bench` and `score` print.
#pragma once

#include "bench/context.h"
#include "bench/suite.h"

#include <cstdio>

namespace bench
{

// Writes a number with an SI prefix, such as "12.3 G".
std::string with_prefix(double value);

// Prints the CPU and its parts, the memory, the operating system and the GPU.
void print_machine(FILE *to, const Context &context);
// Prints a line for each outcome, and keeps the back ends of one kernel together.
void print_rows(FILE *to, std::vector<Outcome> outcomes);
// Prints the percentiles of those outcomes that have any.
void print_latencies(FILE *to, const std::vector<Outcome> &outcomes);

} // namespace bench
