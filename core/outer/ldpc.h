/* An LDPC code: its checks, its encoder, and how it is made from a name, a file or a matrix. */
#ifndef DM_CORE_OUTER_LDPC_H
#define DM_CORE_OUTER_LDPC_H

#include "core/backend/device.h"
#include "core/io/input.h"
#include "core/outer/checks.h"
#include "diffmimo/ldpc.h"

enum { DM_DEFAULT_ITERATIONS = 20 };

struct dm_ldpc {
    /* The code owns the tables of its graph and of its encoder, which are on the host. */
    dm_ldpc_graph graph;
    dm_ldpc_encoder encoder;
    uint64_t fingerprint; /* a hash of the graph, which is the same however a file is laid out */
    dm_error warning;     /* what may have been misunderstood of a file; mostly empty */
};

/* Makes the code that `input` names: "nr:K,N", or else an alist file. */
dm_status dm_ldpc_open(dm_input input, dm_ldpc **ldpc, dm_error *error);

/* The code's graph, and its encoder, with copies of their tables in a device's memory. */
dm_ldpc_graph dm_ldpc_graph_on(dm_device *device, const dm_ldpc *ldpc);
dm_ldpc_encoder dm_ldpc_encoder_on(dm_device *device, const dm_ldpc *ldpc);

/* The cell of an encoder's slate at which the codeword begins. */
static inline size_t dm_codeword_cell(const dm_ldpc *ldpc)
{
    return dm_cells_for_bits(ldpc->graph.k);
}

/* The fewest codewords in each lane of a block, or else the fewest blocks with one codeword in each
 * lane, that fill the vectors of a CPU's decoder. */
static inline size_t dm_ldpc_filling(const dm_ldpc *ldpc)
{
    return dm_divide_up(dm_ldpc_side_by_side(&ldpc->graph), DM_LANES);
}

#endif
