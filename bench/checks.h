// Nothing is timed before it has passed its check against the reference. A process makes each check
// once, and any thread may ask for one.
#pragma once

#include "bench/job.h"

namespace bench
{

// Set if this same program has just passed all checks in another process. Only the shape that is to
// be timed is then checked again.
inline bool already_checked = false;

// The part of a link's row name that says how it runs. It is empty for the default way.
std::string name_of(dm_link_way way);

// check_kernel and check_link each return the error against the reference, and throw if the check
// fails.
double check_kernel(Target target, const dm_kernel *kernel, const std::string &shape);
double check_link(Target target, const dm_link_case *link, dm_link_way way);

// Makes the checks of the CPU's rows ahead of time, on several threads, since one thread would take
// seconds over them. A failure is reported later, when its row is prepared.
void check_ahead(const std::vector<Row> &rows);

} // namespace bench
