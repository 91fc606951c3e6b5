/* The encoder works in two passes. The first finds the pivots as if all of the gap's nodes were 0,
 * and sees which of the gap's checks then fail. That gives the gap's nodes, and the second pass
 * finds the pivots again. So only the gap costs more than the checks' own ones do. */
#include "core/outer/encoder.h"
#include "core/outer/gap.h"

#include <stdlib.h>

/* The whole parity-check matrix of a graph, without its fillers. */
static dm_status spell_out(const dm_ldpc_graph *g, dm_checks *checks, dm_error *error)
{
    DM_TRY(dm_checks_allocate(checks, g->layers * g->lifting, dm_ldpc_nodes(g), dm_ldpc_edges(g),
                              error));
    uint32_t ones = 0;
    for (size_t row = 0; row < checks->rows; row++) {
        const size_t layer = row / g->lifting;
        for (size_t i = g->layer_starts[layer]; i < g->layer_starts[layer + 1]; i++) {
            const size_t node = dm_node_of(g, g->circulants[i], row % g->lifting);
            if (g->sent_as[node] != DM_FILLER)
                checks->ones[ones++] = (uint32_t)node;
        }
        checks->starts[row + 1] = ones;
    }
    return DM_OK;
}

/* The parity bits of a standard's code are its last, so pivots are first sought there alone. A free
 * choice of pivots leaves a smaller gap. */
static dm_status find_triangle(const dm_checks *checks, dm_triangle *triangle, dm_error *error)
{
    const size_t first_parity = checks->columns - dm_min(checks->rows, checks->columns);
    DM_TRY(dm_triangle_find(checks, first_parity, triangle, error));
    if (triangle->gap_count <= DM_MOST_GAP)
        return DM_OK;
    dm_triangle_free(triangle);
    DM_TRY(dm_triangle_find(checks, 0, triangle, error));
    if (triangle->gap_count > DM_MOST_GAP)
        return DM_REFUSE(error,
                         "the checks are too dense to encode: %zu of them must be solved together, "
                         "and the limit is %d",
                         triangle->gap_count, DM_MOST_GAP);
    return DM_OK;
}

typedef struct {
    dm_ldpc_graph *graph;
    dm_checks checks;
    dm_triangle triangle;
    dm_gap gap;
    bool *is_in_gap;      /* [node] */
    bool *is_found_twice; /* [node]: the first pass needs the node */
    uint32_t *places;     /* [node]: the bit of the slate that holds the node */
    size_t first_failure; /* the bit of the slate that says whether the gap's first check fails */
    uint32_t *steps;      /* NULL while the steps are only counted */
    size_t length, step_start;
} builder;

static dm_status choose_message(builder *b, dm_error *error)
{
    dm_ldpc_graph *g = b->graph;
    uint32_t *nodes = calloc(dm_ldpc_nodes(g), sizeof *nodes);
    g->message_nodes = nodes;
    if (!nodes)
        return DM_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < b->gap.rank; i++)
        b->is_in_gap[b->gap.nodes[i]] = true;
    g->k = 0;
    for (uint32_t node = 0; node < dm_ldpc_nodes(g); node++)
        if (!b->triangle.is_pivot[node] && !b->is_in_gap[node] && g->sent_as[node] != DM_FILLER)
            nodes[g->k++] = node;
    if (!g->k)
        return DM_REFUSE(error, "the checks leave no bit free, so the only codeword is all zeros");
    return DM_OK;
}

/* The bit of the slate that holds a node's bit of the codeword. */
static uint32_t place_in_codeword(const dm_ldpc_graph *g, size_t node)
{
    return (uint32_t)(32 * dm_cells_for_bits(g->k)) + (uint32_t)g->sent_as[node];
}

static void lay_out_slate(builder *b)
{
    const dm_ldpc_graph *g = b->graph;
    uint32_t spare = (uint32_t)(32 * (dm_cells_for_bits(g->k) + dm_cells_for_bits(g->n)));
    for (size_t node = 0; node < dm_ldpc_nodes(g); node++)
        b->places[node] = g->sent_as[node] >= 0 ? place_in_codeword(g, node) : spare++;
    for (uint32_t i = 0; i < g->k; i++)
        b->places[g->message_nodes[i]] = i;
    b->first_failure = spare;
}

static void mark_nodes_of(builder *b, uint32_t c)
{
    const dm_checks *checks = &b->checks;
    for (const uint32_t *node = dm_row_begin(checks, c); node < dm_row_end(checks, c); node++)
        b->is_found_twice[*node] = true;
}

static void mark_first_pass(builder *b)
{
    for (size_t i = 0; i < b->gap.rank; i++)
        mark_nodes_of(b, b->gap.checks[i]);
    for (size_t i = b->triangle.pivot_count; i-- > 0;)
        if (b->is_found_twice[b->triangle.pivots[i].node])
            mark_nodes_of(b, b->triangle.pivots[i].check);
}

static void begin_step(builder *b, size_t target)
{
    b->step_start = b->length;
    if (b->steps)
        b->steps[b->length] = (uint32_t)target;
    b->length += 2;
}

static void add_source(builder *b, size_t place)
{
    if (b->steps) {
        b->steps[b->length] = (uint32_t)place;
        b->steps[b->step_start + 1]++;
    }
    b->length++;
}

/* Adds all nodes of a check to a bit. If that bit is one of the nodes, the check then holds. */
static void add_check_to(builder *b, size_t target, uint32_t c)
{
    const dm_checks *checks = &b->checks;
    begin_step(b, target);
    for (const uint32_t *node = dm_row_begin(checks, c); node < dm_row_end(checks, c); node++)
        add_source(b, b->places[*node]);
}

static void list_steps(builder *b)
{
    const dm_ldpc_graph *g = b->graph;
    const dm_gap *gap = &b->gap;
    const dm_pivot *pivots = b->triangle.pivots, *end = pivots + b->triangle.pivot_count;
    b->length = 0;
    for (const dm_pivot *pivot = pivots; pivot < end; pivot++)
        if (b->is_found_twice[pivot->node])
            add_check_to(b, b->places[pivot->node], pivot->check);
    for (size_t i = 0; i < gap->rank; i++)
        add_check_to(b, b->first_failure + i, gap->checks[i]);
    for (size_t j = 0; j < gap->rank; j++) {
        begin_step(b, b->places[gap->nodes[j]]);
        for (size_t i = 0; i < gap->rank; i++)
            if (dm_bit_is_set(gap->remedies + i * gap->words, j))
                add_source(b, b->first_failure + i);
    }
    for (const dm_pivot *pivot = pivots; pivot < end; pivot++)
        add_check_to(b, b->places[pivot->node], pivot->check);
    for (size_t i = 0; i < g->k; i++)
        if (g->sent_as[g->message_nodes[i]] >= 0) {
            begin_step(b, place_in_codeword(g, g->message_nodes[i]));
            add_source(b, i);
        }
}

static dm_status build(builder *b, dm_ldpc_encoder *encoder, dm_error *error)
{
    if (!b->is_in_gap || !b->is_found_twice || !b->places)
        return DM_OUT_OF_MEMORY(error);
    DM_TRY(spell_out(b->graph, &b->checks, error));
    DM_TRY(find_triangle(&b->checks, &b->triangle, error));
    DM_TRY(dm_gap_solve(&b->checks, &b->triangle, &b->gap, error));
    DM_TRY(choose_message(b, error));
    lay_out_slate(b);
    mark_first_pass(b);
    list_steps(b);
    b->steps = calloc(b->length + 1, sizeof *b->steps);
    if (!b->steps)
        return DM_OUT_OF_MEMORY(error);
    list_steps(b);
    *encoder = (dm_ldpc_encoder){.k = b->graph->k,
                                 .slate_cells = dm_cells_for_bits(b->first_failure + b->gap.rank),
                                 .length = b->length,
                                 .steps = b->steps};
    return DM_OK;
}

dm_status dm_make_encoder(dm_ldpc_graph *graph, dm_ldpc_encoder *encoder, dm_error *error)
{
    const size_t nodes = dm_ldpc_nodes(graph);
    builder b = {.graph = graph,
                 .is_in_gap = calloc(nodes, sizeof *b.is_in_gap),
                 .is_found_twice = calloc(nodes, sizeof *b.is_found_twice),
                 .places = calloc(nodes, sizeof *b.places)};
    const dm_status status = build(&b, encoder, error);
    dm_checks_free(&b.checks);
    dm_triangle_free(&b.triangle);
    dm_gap_free(&b.gap);
    free(b.is_in_gap);
    free(b.is_found_twice);
    free(b.places);
    return status;
}
