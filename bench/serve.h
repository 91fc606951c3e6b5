// `bench --serve`, through which `compare --run` drives a build.
#pragma once

#include "bench/job.h"

namespace bench
{

// Prints the rows' names and an empty line. Then answers each "NAME SECONDS" with the seconds of
// one run, measured over about that long, or with "error" and the reason. The name "checked" says
// that an earlier process of this program has passed the checks, and the name "gpu" asks for
// `gpu_bus_id`. A build of any release may be the base, so no answer here may ever change.
void serve(const std::vector<Row> &rows, const std::string &gpu_bus_id);

} // namespace bench
