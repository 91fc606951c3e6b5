/* Keeps an output from replacing a file that holds work. */
#ifndef DM_CORE_RESULTS_PROTECT_H
#define DM_CORE_RESULTS_PROTECT_H

#include "core/base/util.h"

typedef enum {
    DM_HOLDS_NO_WORK, /* or none that a moment could not make again: a table, a page, an order */
    DM_HOLDS_BER,
    DM_HOLDS_BENCHMARKS,
    DM_HOLDS_CODE,
} dm_content;

/* Results give way only to results of their own kind, and a BER file only if it is whole and
 * finished. `option` names the path in messages. */
dm_status dm_check_replaceable(const char *option, const char *path, dm_content replacement,
                               dm_error *error);

#endif
