/* The LDPC decoder: the way of LLRs from a tile into groups of codewords, and of decisions back.
 * ldpc_layers.h does the iterations.
 *
 * A unit is one codeword from each of a block's sixteen lanes. A batch is one unit, or as many as a
 * group needs. Its LLRs are turned into bytes at once, and its groups are then decoded in turn. */
#include "kernels_cpu/elementary.h"
#include "kernels_cpu/ldpc_layers.h"

typedef struct {
    const dm_ldpc_decode_args *args;
    size_t first_unit, units;
    size_t width;    /* the codewords that a batch has room for */
    int8_t *channel; /* [2 + n][width]: a filler's LLR, a punctured bit's, and the sent bits' */
    uint64_t *signs; /* a bit for each byte of a group's columns, as they were when it was done */
    uint64_t *messages; /* [k]: a bit for each codeword of the batch */
    uint32_t iterations[STEP_BYTES];
} batch;

static void *take_rows(dm_row **memory, size_t bytes)
{
    dm_row *taken = *memory;
    *memory += (bytes + sizeof(dm_row) - 1) / sizeof(dm_row);
    return taken;
}

static size_t buffer_bytes(const group *g)
{
    return g->column_bytes + (g->graph->lifting > 1 ? STEP_BYTES : 0);
}

static void lay_out(const dm_ldpc_decode_args *a, batch *b, group *g)
{
    const dm_ldpc_graph *graph = &a->graph;
    const size_t codewords = dm_ldpc_side_by_side(graph);
    dm_row *memory = a->memory.rows;
    *g = (group){.stairs = staircase_of(&graph->scale),
                 .graph = graph,
                 .codewords = codewords,
                 .column_bytes = codewords * graph->lifting};
    g->answers = take_rows(&memory, dm_ldpc_edges(graph) * codewords);
    g->beliefs = take_rows(&memory, (graph->columns + DM_MOST_LIFTED_DEGREE) * buffer_bytes(g));
    *b = (batch){.args = a, .width = codewords < DM_LANES ? (size_t)DM_LANES : codewords};
    b->channel = take_rows(&memory, (2 + graph->n) * b->width);
    b->signs = take_rows(&memory, dm_ldpc_nodes(graph) * codewords / 8);
    b->messages = take_rows(&memory, graph->k * sizeof *b->messages);
    memset(b->channel, DM_MOST_STEPS, b->width);
    memset(b->channel + b->width, 0, b->width);
}

/* The row of batch->channel for a node that is sent as this. */
INLINE size_t channel_row(int32_t sent_as)
{
    return (size_t)(sent_as - DM_FILLER);
}

INLINE vi steps_of(vf llr, float steps_in_nat)
{
    const vf steps = vmax(vmin(llr * steps_in_nat, splat(DM_MOST_STEPS)), splat(-DM_MOST_STEPS));
    return (vi)(steps + ROUNDER) - (vi)splat(ROUNDER);
}

static void take_unit(const batch *b, size_t unit)
{
    const dm_ldpc_decode_args *a = b->args;
    const size_t block = (b->first_unit + unit) / a->count, n = a->graph.n, width = b->width;
    const size_t codeword = (b->first_unit + unit) % a->count;
    const uint32_t *places = a->places ? a->places + codeword * n : NULL;
    const vf *llrs = &strip_in(a->llrs, block, 0)[places ? 0 : codeword * n].f;
    const vu *flips =
        a->flips.rows ? &strip_in(a->flips, block, 0)[codeword * a->flips_pitch].u : NULL;
    const float steps_in_nat = (float)a->graph.scale.steps_in_nat;
    int8_t *to = b->channel + channel_row(0) * width + unit * DM_LANES;
    for (size_t i = 0; i < n; i++, to += width)
        UNROLLED (size_t p = 0; p < STRIPS; p++) {
            vf llr = llrs[(places ? places[i] : i) * STRIPS + p];
            if (flips)
                llr = flip(llr, flips[i / 32 * STRIPS + p] << (31 - i % 32));
            store_narrowed(to + p * WIDTH, steps_of(llr, steps_in_nat));
        }
}

INLINE void copy_beliefs(const batch *b, const group *g, size_t first, const size_t codewords)
{
    const size_t lifting = g->graph->lifting, pitch = buffer_bytes(g);
    const size_t width = codewords < DM_LANES ? (size_t)DM_LANES : codewords;
    const int32_t *sent_as = g->graph->sent_as;
    const int8_t *channel = b->channel + first;
    for (size_t column = 0, columns = g->graph->columns; column < columns; column++) {
        int8_t *to = g->beliefs + column * pitch;
        UNROLLED_IF_SHORT (size_t i = 0; i < lifting; i++)
            memcpy(to + i * codewords, channel + channel_row(*sent_as++) * width, codewords);
    }
}

/* Sets a group up with the batch's codewords from `first` on. */
static void start_group(const batch *b, group *g, size_t first)
{
    const size_t columns = g->graph->columns;
    UNROLLED (size_t codewords = 4; codewords <= STEP_BYTES; codewords *= 2)
        if (g->codewords == codewords)
            copy_beliefs(b, g, first, codewords);
    memset(g->answers, 0, dm_ldpc_edges(g->graph) * g->codewords);
    if (g->graph->lifting == 1)
        return;
    for (size_t column = 0; column < columns; column++) {
        g->columns[column] = g->beliefs + column * buffer_bytes(g);
        g->turns[column] = 0;
        close_ring(g->columns[column], g->column_bytes);
    }
    for (size_t i = 0; i < DM_MOST_LIFTED_DEGREE; i++)
        g->spares[i] = g->beliefs + (columns + i) * buffer_bytes(g);
}

/* Keeps the signs of the codewords that are `done`, in the columns that hold the message. */
INLINE void keep_signs(const batch *b, const group *g, uint64_t done, const bool lifted)
{
    const dm_ldpc_graph *graph = g->graph;
    const size_t last_column = graph->message_nodes[graph->k - 1] / graph->lifting;
    uint64_t *kept = b->signs;
    for (uint32_t column = 0; column <= last_column; column++) {
        const dm_circulant unturned = {.column = column};
        const ring from = lifted ? ring_of(g, unturned) : (ring){0};
        layer_step s = {.circulants = &unturned,
                        .column_bytes = g->column_bytes,
                        .beliefs = g->beliefs,
                        .rings = &from};
        for (; s.offset < s.column_bytes; s.offset += STEP_BYTES, kept++) {
            byte_row row;
            UNROLLED (size_t p = 0; p < STRIPS; p++)
                row.part[p] = load_part(old_beliefs(&s, 0, lifted), p);
            *kept = (*kept & ~done) | (signs_of_row(&row) & done);
        }
    }
}

INLINE uint64_t lowest_bits(size_t count)
{
    return UINT64_MAX >> (64 - count);
}

/* A codeword that is done stays in the group, but nothing is read of it any more. So a codeword's
 * result does not depend on the others. */
INLINE void decode_group(batch *b, group *g, size_t first, const bool lifted)
{
    const dm_ldpc_decode_args *a = b->args;
    uint64_t pending = lowest_bits(lesser(b->units * DM_LANES, g->codewords));
    for (size_t bytes = g->codewords; bytes < STEP_BYTES; bytes *= 2)
        pending |= pending << bytes;
    for (uint32_t run = 1; pending; run++) {
        iterate(g, lifted);
        uint64_t done = pending;
        if (run < a->iterations)
            done = a->runs_on ? 0 : find_done(g, pending, lifted);
        if (done)
            keep_signs(b, g, done, lifted);
        for (uint64_t left = done & lowest_bits(g->codewords); left; left &= left - 1)
            b->iterations[first + (size_t)__builtin_ctzll(left)] = run;
        pending &= ~done;
    }
}

static void collect_messages(const batch *b, const group *g, size_t first)
{
    const uint32_t *nodes = g->graph->message_nodes;
    const size_t codewords = g->codewords;
    const uint64_t mask = lowest_bits(codewords), earlier = first ? UINT64_MAX : 0;
    uint64_t *messages = b->messages;
    for (size_t i = 0, k = g->graph->k; i < k; i++) {
        const size_t place = nodes[i] * codewords;
        messages[i] = (messages[i] & earlier) | (b->signs[place / 64] >> place % 64 & mask)
                                                    << first;
    }
}

static void give_unit(const batch *b, size_t unit)
{
    const dm_ldpc_decode_args *a = b->args;
    const size_t block = (b->first_unit + unit) / a->count, k = a->graph.k;
    const size_t codeword = (b->first_unit + unit) % a->count, cells = dm_cells_for_bits(k);
    for (size_t cell = 0; cell < cells; cell++) {
        vu packed[STRIPS] = {0};
        for (size_t i = lesser(32 * cell + 32, k); i-- > 32 * cell;) {
            const vu lanes = splat_u((uint32_t)(b->messages[i] >> unit * DM_LANES));
            UNROLLED (size_t p = 0; p < STRIPS; p++)
                packed[p] += packed[p] + (lanes >> (lane_numbers() + (uint32_t)(p * WIDTH)) & 1);
        }
        UNROLLED (size_t p = 0; p < STRIPS; p++)
            strip_in(a->messages, block, p)[codeword * cells + cell].u = packed[p];
    }
    memcpy(strip_in(a->iterations_run, block, 0) + codeword, b->iterations + unit * DM_LANES,
           sizeof(dm_row));
}

void KERNEL(ldpc_decode)(dm_queue *queue, const dm_ldpc_decode_args *a)
{
    batch b;
    group g;
    lay_out(a, &b, &g);
    for (const size_t units = a->blocks * a->count; b.first_unit < units; b.first_unit += b.units) {
        b.units = lesser(b.width / DM_LANES, units - b.first_unit);
        for (size_t unit = 0; unit < b.units; unit++)
            take_unit(&b, unit);
        for (size_t first = 0; first < b.width; first += g.codewords) {
            start_group(&b, &g, first);
            if (a->graph.lifting > 1)
                decode_group(&b, &g, first, true);
            else
                decode_group(&b, &g, first, false);
            collect_messages(&b, &g, first);
        }
        for (size_t unit = 0; unit < b.units; unit++)
            give_unit(&b, unit);
    }
}
