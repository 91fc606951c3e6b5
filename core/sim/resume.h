/* What a run does about a result file that already exists. */
#ifndef DM_CORE_SIM_RESUME_H
#define DM_CORE_SIM_RESUME_H

#include "core/results/results.h"

/* With options->resume, copies the counts of options->json_path into `results`, where points that
 * only the file has come after the sweep's own. Without it, only checks that the file may be
 * replaced. */
dm_status dm_take_over_file(dm_results *results, const dm_link *link, const dm_ber_options *options,
                            dm_error *error);

#endif
