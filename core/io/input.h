/* A user's file, on disk or in memory. One whose `bytes` are NULL is on disk. */
#ifndef DM_CORE_IO_INPUT_H
#define DM_CORE_IO_INPUT_H

#include "core/base/util.h"

#include <stdio.h>

/* The one of these with that name, or else the file. */
dm_input dm_input_named(const char *name, const dm_input *in_memory, size_t count);
bool dm_input_exists(dm_input input);
dm_status dm_input_open(dm_input input, FILE **file, dm_error *error);
/* As dm_read_text. */
dm_status dm_input_text(dm_input input, char **text, dm_error *error);
/* Puts the option's name before a refusal's message, and returns the status. */
dm_status dm_blame(const char *option, dm_status status, dm_error *error);

#endif
