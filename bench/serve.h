// `bench --serve`, through which `compare --run` drives a build.
#pragma once

#include "bench/job.h"

namespace bench
{

// Prints the rows' names and an empty line, and then answers requests on standard input.
//
// The answer to "NAME SECONDS" is the seconds of one run of that row, measured over about that
// long, or else "error" and the reason. Two names are special: "checked" says that an earlier
// process of this program has passed the checks, and "gpu" asks for `gpu_bus_id`. A build of any
// release may be a gate's base, so no answer may ever change.
void serve(const std::vector<Row> &rows, const std::string &gpu_bus_id);

} // namespace bench
