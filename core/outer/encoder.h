/* Makes an LDPC code's encoder from its checks alone. */
#ifndef DM_CORE_OUTER_ENCODER_H
#define DM_CORE_OUTER_ENCODER_H

#include "backend/ldpc.h"
#include "core/outer/checks.h"

/* Gives a graph its k and its message nodes, and makes its encoder. The message takes the first
 * nodes that are no fillers wherever the checks allow that. The caller frees the graph's
 * message_nodes and the encoder's steps, even if this fails. */
dm_status dm_make_encoder(dm_ldpc_graph *graph, dm_ldpc_encoder *encoder, dm_error *error);

#endif
