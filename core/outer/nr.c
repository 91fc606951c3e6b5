/* A code's graph has only what its decoder needs. It leaves out the columns that are all fillers,
 * and the rows whose own parity bits are not sent at all. */
#include "core/outer/nr.h"
#include "core/outer/nr_tables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_LIFTING = 384,
    MOST_MESSAGE_BITS = 8448,
    PUNCTURED_COLUMNS = 2, /* the first columns, which are never sent */
    CORE_ROWS = 4,         /* the first rows, whose parity bits can only be found together */
};

typedef struct {
    size_t k, n;
    const dm_base_graph *base;
    size_t lifting, set;
} nr_code;

bool dm_is_nr_name(const char *name)
{
    return strncasecmp(name, "nr:", 3) == 0;
}

/* Reads a size with any blanks around it. Returns the text after those, or NULL. */
static const char *read_size(const char *text, size_t *size)
{
    double value;
    const char *rest = dm_read_number(text + strspn(text, " "), &value);
    if (!rest || value < 1 || value > 1e9 || value != floor(value))
        return NULL;
    *size = (size_t)value;
    return rest + strspn(rest, " ");
}

static dm_status read_name(const char *name, nr_code *code, dm_error *error)
{
    const char *rest = read_size(name + strlen("nr:"), &code->k);
    rest = rest && *rest == ',' ? read_size(rest + 1, &code->n) : NULL;
    if (!rest || *rest)
        return DM_REFUSE(error,
                         "%.60s is not nr:K,N, with K message bits in a codeword of N bits, such "
                         "as nr:1056,2112",
                         name);
    if (code->n <= code->k)
        return DM_REFUSE(error, "%.60s has no parity bits: in nr:K,N, the codeword's N is above K",
                         name);
    if (code->k > MOST_MESSAGE_BITS)
        return DM_REFUSE(error, "%.60s: a 5G block has at most %d message bits", name,
                         MOST_MESSAGE_BITS);
    return DM_OK;
}

static const dm_base_graph *base_graph_for(size_t k, size_t n)
{
    const bool is_short_or_strong = k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || 4 * k <= n;
    return is_short_or_strong ? &dm_base_graph_2 : &dm_base_graph_1;
}

/* The number of columns that the message must fit in. */
static size_t columns_to_fill(const nr_code *code)
{
    if (code->base == &dm_base_graph_1 || code->k > 640)
        return code->base->message_columns;
    if (code->k > 560)
        return 9;
    return code->k > 192 ? 8 : 6;
}

/* Leaves the lifting at 0 if none is large enough. */
static void choose_lifting(nr_code *code)
{
    static const size_t first_of_set[DM_NR_SETS] = {2, 3, 5, 7, 9, 11, 13, 15};
    const size_t least = dm_divide_up(code->k, columns_to_fill(code));
    for (size_t set = 0; set < DM_NR_SETS; set++) {
        size_t lifting = first_of_set[set];
        while (lifting < least)
            lifting *= 2;
        if (lifting <= MOST_LIFTING && (!code->lifting || lifting < code->lifting)) {
            code->lifting = lifting;
            code->set = set;
        }
    }
}

static size_t sent_message_bits(const nr_code *code)
{
    return code->k - dm_min(code->k, PUNCTURED_COLUMNS * code->lifting);
}

static dm_status choose_code(const char *name, nr_code *code, dm_error *error)
{
    DM_TRY(read_name(name, code, error));
    code->base = base_graph_for(code->k, code->n);
    choose_lifting(code);
    if (!code->lifting)
        return DM_REFUSE(error,
                         "%.60s: a rate of 1/4 or less takes base graph 2, which has at most %zu "
                         "message bits",
                         name, dm_base_graph_2.message_columns * MOST_LIFTING);
    const size_t most = sent_message_bits(code) + code->base->rows * code->lifting;
    if (code->n > most)
        return DM_REFUSE(error,
                         "%.60s: base graph %d gives %zu message bits a codeword of at most %zu, "
                         "and bits are not repeated",
                         name, code->base->number, code->k, most);
    return DM_OK;
}

static void list_circulants(const nr_code *code, dm_ldpc_graph *graph, uint32_t *layer_starts,
                            dm_circulant *circulants)
{
    const dm_base_graph *base = code->base;
    const size_t kept = graph->columns - graph->layers, dropped = base->message_columns - kept;
    for (const dm_nr_entry *e = base->entries; e < base->entries + base->entry_count; e++) {
        const bool is_parity = e->column >= base->message_columns;
        if (e->row >= graph->layers || (e->column >= kept && !is_parity))
            continue;
        circulants[graph->circulant_count++] =
            (dm_circulant){.column = (uint32_t)(is_parity ? e->column - dropped : e->column),
                           .shift = (uint32_t)(e->shifts[code->set] % code->lifting)};
        layer_starts[e->row + 1] = (uint32_t)graph->circulant_count;
    }
}

static void list_sent_bits(const nr_code *code, const dm_ldpc_graph *graph, int32_t *sent_as)
{
    const size_t first_parity = (graph->columns - graph->layers) * code->lifting;
    size_t sent = 0;
    for (size_t node = 0; node < dm_ldpc_nodes(graph); node++) {
        const bool is_message = node < code->k;
        if (!is_message && node < first_parity)
            sent_as[node] = DM_FILLER;
        else if ((is_message && node < PUNCTURED_COLUMNS * code->lifting) || sent == code->n)
            sent_as[node] = DM_PUNCTURED;
        else
            sent_as[node] = (int32_t)sent++;
    }
}

dm_status dm_nr_graph(const char *name, dm_ldpc_graph *graph, dm_error *error)
{
    nr_code code = {0};
    DM_TRY(choose_code(name, &code, error));
    const size_t sent_parity_bits = code.n - sent_message_bits(&code);
    const size_t layers = dm_max(dm_divide_up(sent_parity_bits, code.lifting), CORE_ROWS);
    const size_t columns = dm_divide_up(code.k, code.lifting) + layers;
    uint32_t *layer_starts = calloc(layers + 1, sizeof *layer_starts);
    dm_circulant *circulants = calloc(code.base->entry_count, sizeof *circulants);
    int32_t *sent_as = calloc(columns * code.lifting, sizeof *sent_as);
    *graph = (dm_ldpc_graph){.n = code.n,
                             .lifting = code.lifting,
                             .columns = columns,
                             .layers = layers,
                             .layer_starts = layer_starts,
                             .circulants = circulants,
                             .sent_as = sent_as};
    if (!layer_starts || !circulants || !sent_as)
        return DM_OUT_OF_MEMORY(error);
    list_circulants(&code, graph, layer_starts, circulants);
    list_sent_bits(&code, graph, sent_as);
    return DM_OK;
}
