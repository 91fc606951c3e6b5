/* Keeps an output from replacing a file that holds work. */
#ifndef DM_CORE_RESULTS_PROTECT_H
#define DM_CORE_RESULTS_PROTECT_H

#include "core/base/util.h"

typedef enum {
    /* Nothing that takes long to make again, such as a table, a page or an order. */
    DM_HOLDS_NO_WORK,
    DM_HOLDS_BER,
    DM_HOLDS_BENCHMARKS,
    DM_HOLDS_CODE,
} dm_content;

/* Refuses to let an output of the kind `replacement` replace the file at `path`, if that would lose
 * work. A result may be replaced only by a result of its own kind, and a BER file only if it is
 * undamaged and finished. `option` names the path in messages. */
dm_status dm_check_replaceable(const char *option, const char *path, dm_content replacement,
                               dm_error *error);

#endif
