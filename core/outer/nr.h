/* The LDPC codes of 5G NR, from 3GPP TS 38.212, for one block without CRC or bit interleaver. */
#ifndef DM_CORE_OUTER_NR_H
#define DM_CORE_OUTER_NR_H

#include "backend/ldpc.h"
#include "core/base/util.h"

/* Whether a name is meant for a 5G code, and not for a file. */
bool dm_is_nr_name(const char *name);
/* Makes the graph of the code "nr:K,N", but for its k and its message nodes. The caller frees the
 * graph's tables, even if this fails. */
dm_status dm_nr_graph(const char *name, dm_ldpc_graph *graph, dm_error *error);

#endif
