/* An input is a user's file, on disk or in memory. A dm_input whose `bytes` are NULL is on disk. */
#ifndef DM_CORE_IO_INPUT_H
#define DM_CORE_IO_INPUT_H

#include "core/base/util.h"

#include <stdio.h>

/* Returns the one of the `count` inputs in memory that has this name, or else the file of that name
 * on disk. */
dm_input dm_input_named(const char *name, const dm_input *in_memory, size_t count);
bool dm_input_exists(dm_input input);
dm_status dm_input_open(dm_input input, FILE **file, dm_error *error);
/* Reads an input as dm_read_text reads a file. The caller frees *text. */
dm_status dm_input_text(dm_input input, char **text, dm_error *error);
/* If `status` is a refusal, puts `option` before the message in `error`. Returns `status`. */
dm_status dm_blame(const char *option, dm_status status, dm_error *error);

#endif
