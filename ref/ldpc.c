/* LDPC encoding, and layered decoding by the exact sum-product rule (Hocevar, 2004). */
#include "ref/ldpc.h"

static bool bit_at(dm_view bits, size_t frame, size_t place)
{
    return dm_at(bits, frame, place / 32)->u >> place % 32 & 1;
}

static void add_bit(dm_view bits, size_t frame, size_t place, bool bit)
{
    dm_at(bits, frame, place / 32)->u ^= (uint32_t)bit << place % 32;
}

static void clear(dm_view bits, size_t frame, size_t cells)
{
    for (size_t i = 0; i < cells; i++)
        dm_at(bits, frame, i)->u = 0;
}

void dm_ref_ldpc_encode(dm_queue *queue, const dm_ldpc_encode_args *a)
{
    const dm_ldpc_encoder *encoder = &a->encoder;
    const uint32_t *end = encoder->steps + encoder->length;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t c = 0; c < a->count; c++) {
            const dm_view message = dm_skip(a->messages, c * dm_cells_for_bits(encoder->k));
            const dm_view slate = dm_skip(a->slates, c * encoder->slate_cells);
            clear(slate, f, encoder->slate_cells);
            for (size_t i = 0; i < encoder->k; i++)
                add_bit(slate, f, i, bit_at(message, f, i));
            for (const uint32_t *step = encoder->steps; step < end; step += 2 + step[1]) {
                bool sum = false;
                for (size_t i = 0; i < step[1]; i++)
                    sum ^= bit_at(slate, f, step[2 + i]);
                add_bit(slate, f, step[0], sum);
            }
        }
}

/* An LLR of this size is certain, and sums of many such LLRs are still finite. */
static const double CERTAIN = 1e100;

static double take_exactly(const dm_byte_scale *scale, double llr)
{
    return fmax(fmin(llr, CERTAIN), -CERTAIN);
}

static double add_exactly(double a, double b)
{
    return a + b;
}

/* The LLR of the sum of two bits, 2 atanh(tanh(a / 2) tanh(b / 2)), in a form that is accurate at
 * any size. */
static double box_plus(double a, double b)
{
    const double least = copysign(fmin(fabs(a), fabs(b)), a * b);
    return least + log((1 + exp(-fabs(a + b))) / (1 + exp(-fabs(a - b))));
}

/* Each answer joins what the nodes before it have told with what those after it have. Rounding
 * would spoil a belief from which a far greater answer is taken again, so answers have a limit. */
static void answer_exactly(const dm_byte_scale *scale, const double *told, size_t degree,
                           double *answers)
{
    const double most = 1e12;
    double before = most, after = most;
    for (size_t i = 0; i < degree; i++) {
        answers[i] = before;
        before = box_plus(before, told[i]);
    }
    for (size_t i = degree; i-- > 0;) {
        answers[i] = box_plus(answers[i], after);
        after = box_plus(after, told[i]);
    }
}

static const dm_ref_arithmetic EXACT = {
    .take = take_exactly, .add = add_exactly, .answer = answer_exactly};

typedef struct {
    const dm_ldpc_graph *graph;
    const dm_ref_arithmetic *arithmetic;
    double *beliefs; /* [node]: the channel's LLR, plus the answers of all of the node's checks */
    double *answers; /* [layer][check][circulant]: what each check last told each of its nodes */
    double *told;    /* what the nodes of one check tell it */
} decoder;

static void update_check(const decoder *d, size_t layer, size_t check)
{
    const dm_ldpc_graph *g = d->graph;
    const size_t first = g->layer_starts[layer], degree = g->layer_starts[layer + 1] - first;
    double *answers = d->answers + first * g->lifting + check * degree;
    for (size_t i = 0; i < degree; i++) {
        const size_t node = dm_node_of(g, g->circulants[first + i], check);
        d->told[i] = d->arithmetic->add(d->beliefs[node], -answers[i]);
    }
    d->arithmetic->answer(&g->scale, d->told, degree, answers);
    for (size_t i = 0; i < degree; i++) {
        const size_t node = dm_node_of(g, g->circulants[first + i], check);
        d->beliefs[node] = d->arithmetic->add(d->told[i], answers[i]);
        answers[i] = d->beliefs[node] - d->told[i]; /* which is less if the sum has saturated */
    }
}

static bool checks_hold(const decoder *d)
{
    const dm_ldpc_graph *g = d->graph;
    for (size_t layer = 0; layer < g->layers; layer++)
        for (size_t check = 0; check < g->lifting; check++) {
            bool sum = false;
            for (size_t i = g->layer_starts[layer]; i < g->layer_starts[layer + 1]; i++)
                sum ^= d->beliefs[dm_node_of(g, g->circulants[i], check)] < 0;
            if (sum)
                return false;
        }
    return true;
}

static double llr_of_node(const dm_ldpc_decode_args *a, size_t frame, size_t codeword, size_t node)
{
    const int32_t bit = a->graph.sent_as[node];
    if (bit == DM_PUNCTURED)
        return 0;
    if (bit == DM_FILLER)
        return INFINITY;
    const size_t number = codeword * a->graph.n + (size_t)bit;
    const double llr = dm_at(a->llrs, frame, a->places ? a->places[number] : number)->f;
    const bool flipped =
        a->flips.rows && bit_at(dm_skip(a->flips, codeword * a->flips_pitch), frame, (size_t)bit);
    return flipped ? -llr : llr;
}

/* Returns the number of iterations that it has run. */
static uint32_t iterate(const dm_ldpc_decode_args *a, const decoder *d)
{
    for (uint32_t run = 1;; run++) {
        for (size_t layer = 0; layer < d->graph->layers; layer++)
            for (size_t check = 0; check < d->graph->lifting; check++)
                update_check(d, layer, check);
        if (run == a->iterations || (!a->runs_on && checks_hold(d)))
            return run;
    }
}

void dm_ref_ldpc_decode(dm_queue *queue, const dm_ldpc_decode_args *a)
{
    const dm_ldpc_graph *g = &a->graph;
    const size_t nodes = dm_ldpc_nodes(g), edges = dm_ldpc_edges(g);
    double *memory = (double *)a->memory.rows;
    const decoder d = {.graph = g,
                       .arithmetic = a->in_bytes ? &dm_ref_byte_arithmetic : &EXACT,
                       .beliefs = memory,
                       .answers = memory + nodes,
                       .told = memory + nodes + edges};
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t c = 0; c < a->count; c++) {
            for (size_t node = 0; node < nodes; node++)
                d.beliefs[node] = d.arithmetic->take(&g->scale, llr_of_node(a, f, c, node));
            for (size_t edge = 0; edge < edges; edge++)
                d.answers[edge] = 0;
            dm_at(a->iterations_run, f, c)->u = iterate(a, &d);
            const dm_view message = dm_skip(a->messages, c * dm_cells_for_bits(g->k));
            clear(message, f, dm_cells_for_bits(g->k));
            for (size_t i = 0; i < g->k; i++)
                add_bit(message, f, i, d.beliefs[g->message_nodes[i]] < 0);
        }
}
