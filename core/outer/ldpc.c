#include "core/outer/ldpc.h"
#include "core/outer/alist.h"
#include "core/outer/encoder.h"
#include "core/outer/nr.h"

#include <stdlib.h>

static void free_tables(dm_ldpc *ldpc)
{
    free((void *)ldpc->graph.layer_starts);
    free((void *)ldpc->graph.circulants);
    free((void *)ldpc->graph.sent_as);
    free((void *)ldpc->graph.message_nodes);
    free((void *)ldpc->encoder.steps);
    *ldpc = (dm_ldpc){0};
}

void dm_ldpc_free(dm_ldpc *ldpc)
{
    if (ldpc)
        free_tables(ldpc);
    free(ldpc);
}

/* Gives the caller a code that has been made, or frees one that could not be. */
static dm_status hand_out(dm_status status, dm_ldpc *made, dm_ldpc **ldpc)
{
    *ldpc = status == DM_OK ? made : NULL;
    if (status != DM_OK)
        dm_ldpc_free(made);
    return status;
}

static uint64_t hash_number(uint64_t hash, uint64_t number)
{
    const uint64_t product = (hash ^ number) * UINT64_C(0x9E3779B97F4A7C15);
    return product ^ product >> 32;
}

static uint64_t fingerprint_of(const dm_ldpc_graph *g)
{
    uint64_t hash = hash_number(DM_HASH_START, g->lifting);
    for (size_t layer = 0; layer <= g->layers; layer++)
        hash = hash_number(hash, g->layer_starts[layer]);
    for (size_t i = 0; i < g->circulant_count; i++)
        hash = hash_number(hash_number(hash, g->circulants[i].column), g->circulants[i].shift);
    for (size_t node = 0; node < dm_ldpc_nodes(g); node++)
        hash = hash_number(hash, (uint32_t)g->sent_as[node]);
    return hash;
}

/* A code of a low rate works at an SNR where LLRs are small, and needs fine steps for them. At a
 * higher rate, fine steps would leave too little range, and so bring an error floor. */
static dm_byte_scale scale_for(const dm_ldpc_graph *g)
{
    const double rate = (double)g->k / (double)g->n;
    if (rate < 0.27)
        return (dm_byte_scale){.steps_in_nat = 4, .stairs = {2, 7}};
    if (rate < 0.42)
        return (dm_byte_scale){.steps_in_nat = 3, .stairs = {1, 6}};
    return (dm_byte_scale){.steps_in_nat = 2, .stairs = {0, 3}};
}

/* Completes a code that has only its checks. */
static dm_status complete(dm_ldpc *ldpc, dm_error *error)
{
    ldpc->fingerprint = fingerprint_of(&ldpc->graph);
    DM_TRY(dm_make_encoder(&ldpc->graph, &ldpc->encoder, error));
    ldpc->graph.scale = scale_for(&ldpc->graph);
    return DM_OK;
}

/* Makes each check that has any bit a layer. The checks must list their bits in ascending order. */
static dm_status take_checks(const dm_checks *checks, dm_ldpc *ldpc, dm_error *error)
{
    const size_t n = checks->columns, ones = checks->starts[checks->rows];
    if (!ones)
        return DM_REFUSE(error, "the parity-check matrix has only zeros");
    uint32_t *layer_starts = calloc(checks->rows + 1, sizeof *layer_starts);
    dm_circulant *circulants = calloc(ones, sizeof *circulants);
    int32_t *sent_as = calloc(n, sizeof *sent_as);
    ldpc->graph = (dm_ldpc_graph){.n = n,
                                  .lifting = 1,
                                  .columns = n,
                                  .circulant_count = ones,
                                  .layer_starts = layer_starts,
                                  .circulants = circulants,
                                  .sent_as = sent_as};
    if (!layer_starts || !circulants || !sent_as)
        return DM_OUT_OF_MEMORY(error);
    for (size_t row = 0; row < checks->rows; row++)
        if (dm_row_weight(checks, row))
            layer_starts[++ldpc->graph.layers] = checks->starts[row + 1];
    for (size_t i = 0; i < ones; i++)
        circulants[i].column = checks->ones[i];
    for (size_t node = 0; node < n; node++)
        sent_as[node] = (int32_t)node;
    return complete(ldpc, error);
}

/* Some programs write an alist file with the rows first. A file that seems to have more checks than
 * bits is read that way round if it gives no code as it stands. */
static dm_status take_either_way(const char *name, const dm_checks *checks, dm_ldpc *ldpc,
                                 dm_error *error)
{
    if (checks->rows <= checks->columns)
        return take_checks(checks, ldpc, error);
    dm_status status = take_checks(checks, ldpc, NULL);
    if (status == DM_NO_MEMORY)
        return DM_OUT_OF_MEMORY(error);
    if (status == DM_OK) {
        dm_explain(
            &ldpc->warning,
            "%.250s has %zu checks on only %zu bits; if it lists the checks first, transpose "
            "it",
            name, checks->rows, checks->columns);
        return DM_OK;
    }
    free_tables(ldpc);
    dm_checks transposed;
    status = dm_checks_transpose(checks, &transposed, error);
    if (status == DM_OK)
        status = take_checks(&transposed, ldpc, error);
    dm_checks_free(&transposed);
    dm_explain(&ldpc->warning,
               "%.250s gives no code with its columns as the bits, so it is read as %zu checks on "
               "%zu bits",
               name, checks->columns, checks->rows);
    return status;
}

static dm_status read_file(dm_input input, dm_ldpc *ldpc, dm_error *error)
{
    char *text;
    dm_checks checks;
    if (!dm_input_exists(input))
        return DM_REFUSE(error, "%.300s is neither a file nor a 5G code such as nr:1056,2112",
                         input.name);
    DM_TRY(dm_input_text(input, &text, error));
    dm_status status = dm_alist_parse(input.name, text, &checks, error);
    free(text);
    if (status == DM_OK)
        status = dm_blame(input.name, take_either_way(input.name, &checks, ldpc, error), error);
    dm_checks_free(&checks);
    return status;
}

static dm_status read_name(dm_input input, dm_ldpc *ldpc, dm_error *error)
{
    if (input.bytes || !dm_is_nr_name(input.name))
        return read_file(input, ldpc, error);
    DM_TRY(dm_nr_graph(input.name, &ldpc->graph, error));
    return complete(ldpc, error);
}

dm_status dm_ldpc_open(dm_input input, dm_ldpc **ldpc, dm_error *error)
{
    dm_ldpc *made = calloc(1, sizeof *made);
    return hand_out(made ? read_name(input, made, error) : DM_OUT_OF_MEMORY(error), made, ldpc);
}

dm_status dm_ldpc_create(const char *name, dm_ldpc **ldpc, dm_error *error)
{
    if (ldpc)
        *ldpc = NULL;
    if (!ldpc || !name)
        return DM_NULL_ARGUMENT(error);
    return dm_ldpc_open((dm_input){.name = name}, ldpc, error);
}

dm_status dm_ldpc_from_input(const dm_input *input, dm_ldpc **ldpc, dm_error *error)
{
    if (ldpc)
        *ldpc = NULL;
    if (!ldpc || !input || !input->name || !input->bytes)
        return DM_NULL_ARGUMENT(error);
    return dm_ldpc_open(*input, ldpc, error);
}

static dm_status check_callers(const dm_checks *checks, dm_error *error)
{
    if (checks->columns < 2 || checks->columns > DM_MOST_LDPC_BITS || checks->rows < 1 ||
        checks->rows > DM_MOST_LDPC_BITS)
        return DM_REFUSE(error,
                         "a parity-check matrix has 1 to %d checks on 2 to %d bits, not %zu on %zu",
                         DM_MOST_LDPC_BITS, DM_MOST_LDPC_BITS, checks->rows, checks->columns);
    for (size_t row = 0; row < checks->rows; row++)
        if (checks->starts[0] != 0 || checks->starts[row + 1] < checks->starts[row])
            return DM_REFUSE(error, "the starts of the checks do not ascend from 0");
    const size_t ones = checks->starts[checks->rows];
    if (ones > DM_MOST_LDPC_ONES)
        return DM_REFUSE(error, "the parity-check matrix has %zu ones, and the limit is %d", ones,
                         DM_MOST_LDPC_ONES);
    for (size_t i = 0; i < ones; i++)
        if (checks->ones[i] >= checks->columns)
            return DM_REFUSE(error, "a check names bit %u of a code of %zu bits", checks->ones[i],
                             checks->columns);
    return DM_OK;
}

static dm_status refuse_repeats(const dm_checks *sorted, dm_error *error)
{
    for (size_t row = 0; row < sorted->rows; row++)
        for (size_t i = sorted->starts[row] + 1; i < sorted->starts[row + 1]; i++)
            if (sorted->ones[i] == sorted->ones[i - 1])
                return DM_REFUSE(error, "check %zu names bit %u twice", row, sorted->ones[i]);
    return DM_OK;
}

/* Transposing a matrix twice sorts its rows. */
static dm_status take_callers(const dm_checks *checks, dm_ldpc *ldpc, dm_error *error)
{
    DM_TRY(check_callers(checks, error));
    dm_checks by_bit, sorted = {0};
    dm_status status = dm_checks_transpose(checks, &by_bit, error);
    if (status == DM_OK)
        status = dm_checks_transpose(&by_bit, &sorted, error);
    if (status == DM_OK)
        status = refuse_repeats(&sorted, error);
    if (status == DM_OK)
        status = take_checks(&sorted, ldpc, error);
    dm_checks_free(&by_bit);
    dm_checks_free(&sorted);
    return status;
}

dm_status dm_ldpc_from_checks(size_t n, size_t checks, const uint32_t *starts, const uint32_t *bits,
                              dm_ldpc **ldpc, dm_error *error)
{
    if (ldpc)
        *ldpc = NULL;
    if (!ldpc || !starts || !bits)
        return DM_NULL_ARGUMENT(error);
    const dm_checks given = {
        .rows = checks, .columns = n, .starts = (uint32_t *)starts, .ones = (uint32_t *)bits};
    dm_ldpc *made = calloc(1, sizeof *made);
    return hand_out(made ? take_callers(&given, made, error) : DM_OUT_OF_MEMORY(error), made, ldpc);
}

size_t dm_ldpc_message_bits(const dm_ldpc *ldpc)
{
    return ldpc ? ldpc->graph.k : 0;
}

size_t dm_ldpc_codeword_bits(const dm_ldpc *ldpc)
{
    return ldpc ? ldpc->graph.n : 0;
}

const char *dm_ldpc_warning(const dm_ldpc *ldpc)
{
    return ldpc && *ldpc->warning.message ? ldpc->warning.message : NULL;
}

dm_status dm_ldpc_message_places(const dm_ldpc *ldpc, int32_t *places, dm_error *error)
{
    if (!ldpc || !places)
        return DM_NULL_ARGUMENT(error);
    for (size_t i = 0; i < ldpc->graph.k; i++)
        places[i] = ldpc->graph.sent_as[ldpc->graph.message_nodes[i]];
    return DM_OK;
}

dm_ldpc_graph dm_ldpc_graph_on(dm_device *device, const dm_ldpc *ldpc)
{
    dm_ldpc_graph g = ldpc->graph;
    g.layer_starts = dm_device_copy(device, g.layer_starts, (g.layers + 1) * sizeof(uint32_t));
    g.circulants = dm_device_copy(device, g.circulants, g.circulant_count * sizeof(dm_circulant));
    g.sent_as = dm_device_copy(device, g.sent_as, dm_ldpc_nodes(&g) * sizeof(int32_t));
    g.message_nodes = dm_device_copy(device, g.message_nodes, g.k * sizeof(uint32_t));
    return g;
}

dm_ldpc_encoder dm_ldpc_encoder_on(dm_device *device, const dm_ldpc *ldpc)
{
    dm_ldpc_encoder encoder = ldpc->encoder;
    encoder.steps = dm_device_copy(device, encoder.steps, encoder.length * sizeof(uint32_t));
    return encoder;
}
