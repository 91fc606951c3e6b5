/* Reads a parity-check matrix in MacKay's alist format. docs/formats.md describes the format. */
#ifndef DM_CORE_OUTER_ALIST_H
#define DM_CORE_OUTER_ALIST_H

#include "core/outer/checks.h"

/* Reads the text of a file, which `name` stands for in messages. The matrix's rows list their ones
 * in ascending order. The caller gives *checks to dm_checks_free even if this fails. */
dm_status dm_alist_parse(const char *name, const char *text, dm_checks *checks, dm_error *error);

#endif
