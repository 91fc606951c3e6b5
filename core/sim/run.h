#ifndef DM_CORE_SIM_RUN_H
#define DM_CORE_SIM_RUN_H

#include "core/sim/ranks.h"

/* dm_ber_run, on rank 0 of several, or with NULL alone. */
dm_status dm_ber_lead(const dm_communicator *comm, const dm_link *link,
                      const dm_ber_options *options, dm_results **results, dm_error *error);

#endif
