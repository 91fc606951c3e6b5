// Nothing is timed before it has passed its check against the reference. A process makes each check
// once, and any thread may ask for one.
#pragma once

#include "bench/job.h"

namespace bench
{

// Set when this very program has just passed the whole checks, in another process. A kernel's own
// shape is checked all the same.
inline bool already_checked = false;

// Each returns the error against the reference, and throws if the check fails.
double check_kernel(Target target, const dm_kernel *kernel, const std::string &shape);
double check_link(Target target, const dm_link_case *link, dm_form form);

// Makes the checks of the CPU's rows on several threads, since one would take seconds over them.
// A failure is reported when its row is prepared.
void check_ahead(const std::vector<Row> &rows);

} // namespace bench
