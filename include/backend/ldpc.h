/* An LDPC code as the kernels see it, and the arguments of the kernels that encode and decode it.
 *
 * In a tile, a lane holds `count` codewords. Their bits are packed: bit i of a message or of a
 * codeword is bit i modulo 32 of its cell number i / 32. */
#ifndef DM_BACKEND_LDPC_H
#define DM_BACKEND_LDPC_H

#include "backend/tile.h"

/* A square part of the parity-check matrix, whose side is the code's `lifting`. It joins check i of
 * its layer to node (i + shift) modulo the lifting of its column. */
typedef struct {
    uint32_t column, shift;
} dm_circulant;

enum {
    /* The two kinds of node whose bit is not sent. A filler is known to be 0. */
    DM_PUNCTURED = -1,
    DM_FILLER = -2,
    /* The limits of a code whose lifting is above 1: its columns, and the circulants in a layer. */
    DM_MOST_LIFTED_COLUMNS = 68,
    DM_MOST_LIFTED_DEGREE = 19,
};

/* The fast decoders hold an LLR in a signed byte, as a whole number of steps. They all do the same
 * arithmetic, which ref/ldpc_bytes.c spells out. No LLR from the channel or from a check is above
 * DM_MOST_STEPS in magnitude, so four of them fit into a node's belief. */
enum { DM_MOST_STEPS = 31, DM_STAIRS = 2 };

typedef struct {
    int steps_in_nat;
    int stairs[DM_STAIRS]; /* each is from 0 to 16; see dm_box_plus_correction */
} dm_byte_scale;

/* The LLR of the sum of two bits is less in magnitude than either of theirs. This gives the steps
 * by which it is less, if their magnitudes are `apart` steps apart. */
DM_INLINE int dm_box_plus_correction(const dm_byte_scale *scale, int apart)
{
    return (apart < scale->stairs[0]) + (apart < scale->stairs[1]);
}

/* The checks of a code with k message bits in a codeword of n bits. A node is a column of the whole
 * parity-check matrix, and node number column * lifting + i is node i of a column. A matrix without
 * structure has the lifting 1, so each of its checks is a layer. */
typedef struct {
    size_t k, n;
    size_t lifting, columns, layers, circulant_count;
    const uint32_t *layer_starts;   /* [layers + 1]: the first circulant of each layer */
    const dm_circulant *circulants; /* no two of one layer have the same column */
    const int32_t *sent_as;         /* [node]: its bit of the codeword, DM_PUNCTURED or DM_FILLER */
    const uint32_t *message_nodes;  /* [k]: the node of each message bit */
    dm_byte_scale scale;
} dm_ldpc_graph;

DM_INLINE size_t dm_ldpc_nodes(const dm_ldpc_graph *graph)
{
    return graph->columns * graph->lifting;
}

/* The number of ones in the parity-check matrix. */
DM_INLINE size_t dm_ldpc_edges(const dm_ldpc_graph *graph)
{
    return graph->circulant_count * graph->lifting;
}

/* The node that a circulant joins to check number `check` of its layer. */
DM_INLINE size_t dm_node_of(const dm_ldpc_graph *graph, dm_circulant circulant, size_t check)
{
    const size_t turned = check + circulant.shift, lifting = graph->lifting;
    return circulant.column * lifting + (turned < lifting ? turned : turned - lifting);
}

/* The number of cells that hold this many packed bits. */
DM_INLINE size_t dm_cells_for_bits(size_t bits)
{
    return (bits + 31) / 32;
}

/* ---- Encoding ---- */

/* An encoder is a list of steps on an array of packed bits, which is called its slate. The slate
 * has the message in its first cells, the codeword in the next ones, and then any bits that the
 * steps need on their way. A step adds some bits of the slate to another, modulo 2. It is stored as
 * the place of that other bit, the number of bits that are added, and their places. */
typedef struct {
    size_t k, slate_cells;
    size_t length; /* the numbers in `steps` */
    const uint32_t *steps;
} dm_ldpc_encoder;

/* Fills slates[count][slate_cells] with the k bits of each of messages[count] and with zeros, and
 * then runs the encoder's steps on each slate. */
typedef struct DM_NAMED {
    size_t blocks, count;
    dm_ldpc_encoder encoder;
    dm_view messages, slates;
} dm_ldpc_encode_args;

/* ---- Decoding ---- */

/* Layered belief propagation. An iteration updates each layer in turn. A codeword is done after the
 * first iteration that leaves every check holding, or else after `iterations`.
 *
 * Bit i of codeword c has the LLR llrs[c * n + i], or llrs[places[c * n + i]] unless `places` is
 * NULL. Unless the rows of `flips` are NULL, that LLR is negated if bit i is set in the packed bits
 * that begin at flips[c * flips_pitch]. The kernel writes the packed messages[count], and in
 * iterations_run[count] the iterations that each codeword took. */
typedef struct DM_NAMED {
    size_t blocks, count;
    dm_ldpc_graph graph;
    uint32_t iterations;
    bool runs_on; /* every codeword takes all of the iterations, as a benchmark may want */
    /* Makes the reference do the fast decoders' arithmetic, and not the exact sum-product. */
    bool in_bytes;
    const uint32_t *places;
    size_t flips_pitch;
    dm_view llrs, flips, messages, iterations_run;
    /* It may hold anything. On a GPU each block has `count` times dm_ldpc_device_rows rows. The
     * host uses dm_ldpc_host_rows rows from the first on, for all blocks. */
    dm_view memory;
} dm_ldpc_decode_args;

/* The number of codewords that a CPU decodes side by side. They are the fewest for which a column
 * fills whole rows of 64 bytes, so a long code stays in the cache. */
DM_INLINE size_t dm_ldpc_side_by_side(const dm_ldpc_graph *graph)
{
    size_t codewords = 4;
    while (codewords * graph->lifting % sizeof(dm_row))
        codewords *= 2;
    return codewords;
}

/* The rows in which a GPU keeps one codeword of each of a block's lanes: a byte for every node and
 * for every edge. */
DM_INLINE size_t dm_ldpc_device_rows(const dm_ldpc_graph *graph)
{
    return (dm_ldpc_nodes(graph) + dm_ldpc_edges(graph) + 3) / 4;
}

/* The rows in which the host decodes, however many codewords there are. They are enough for the
 * reference's doubles, and for the arrays that kernels_cpu/ldpc_decode.c lists. */
DM_INLINE size_t dm_ldpc_host_rows(const dm_ldpc_graph *graph)
{
    const size_t side_by_side = dm_ldpc_side_by_side(graph);
    const size_t bytes_each = side_by_side < DM_LANES ? (size_t)DM_LANES : side_by_side;
    const size_t spare = DM_MOST_LIFTED_DEGREE * graph->lifting;
    const size_t numbers = dm_ldpc_edges(graph) + 4 * dm_ldpc_nodes(graph) + spare;
    const size_t padding = DM_MOST_LIFTED_COLUMNS + DM_MOST_LIFTED_DEGREE + 8;
    return numbers * bytes_each / sizeof(dm_row) + padding;
}

/* The rows of one block's memory, for this many codewords in each lane. */
DM_INLINE size_t dm_ldpc_memory_rows(const dm_ldpc_graph *graph, bool is_host, size_t count)
{
    return is_host ? dm_ldpc_host_rows(graph) : count * dm_ldpc_device_rows(graph);
}

/* Compares the `cells` cells of each of decided[count] with the cells that begin at
 * sent[c * sent_pitch]. It writes each lane's sums over its codewords: the wrong bits to errors[0],
 * the codewords with any wrong bit to wrong_blocks[0], and iterations_run[count] to iterations[0].
 */
typedef struct DM_NAMED {
    size_t blocks, count, cells, sent_pitch;
    dm_view sent, decided, iterations_run;
    dm_view errors, wrong_blocks, iterations;
} dm_count_blocks_args;

#endif
