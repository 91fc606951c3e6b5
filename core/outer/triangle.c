/* A node is open until it has become a pivot, or has been set aside as known. The search always
 * takes a check with the fewest open nodes. The last of those becomes its pivot, and any others are
 * set aside. A check that is left without open nodes belongs to the gap. */
#include "core/outer/triangle.h"

#include <stdlib.h>

/* A check waits in the queue for its number of open nodes. When that number falls, the check joins
 * another queue, and its old entry is skipped when it comes up. Entry 0 ends a queue. */
typedef struct {
    uint32_t check, next;
} entry;

typedef struct {
    const dm_checks *checks;
    dm_checks by_node;
    bool *is_open;        /* [node] */
    bool *has_pivot;      /* [check] */
    uint32_t *open_count; /* [check] */
    uint32_t *queues;     /* [open nodes]: the first entry of each queue */
    entry *entries;
    size_t entry_count;
    size_t fewest; /* no queue for fewer open nodes than this has an entry */
} search;

static void enqueue(search *s, uint32_t check)
{
    const uint32_t open = s->open_count[check];
    if (!open)
        return;
    s->entries[++s->entry_count] = (entry){.check = check, .next = s->queues[open]};
    s->queues[open] = (uint32_t)s->entry_count;
    s->fewest = dm_min(s->fewest, open);
}

/* Returns false once no check has an open node. */
static bool take_check(search *s, uint32_t *check)
{
    while (s->fewest <= s->checks->columns) {
        const uint32_t first = s->queues[s->fewest];
        if (!first) {
            s->fewest++;
            continue;
        }
        s->queues[s->fewest] = s->entries[first].next;
        *check = s->entries[first].check;
        if (s->open_count[*check] == s->fewest)
            return true;
    }
    return false;
}

static void close_node(search *s, uint32_t node)
{
    const dm_checks *by_node = &s->by_node;
    s->is_open[node] = false;
    for (const uint32_t *c = dm_row_begin(by_node, node); c < dm_row_end(by_node, node); c++) {
        s->open_count[*c]--;
        enqueue(s, *c);
    }
}

static void open_nodes(search *s, size_t first_node)
{
    const dm_checks *checks = s->checks;
    for (size_t node = first_node; node < checks->columns; node++)
        s->is_open[node] = true;
    for (size_t c = checks->rows; c-- > 0;) {
        for (const uint32_t *node = dm_row_begin(checks, c); node < dm_row_end(checks, c); node++)
            s->open_count[c] += s->is_open[*node];
        enqueue(s, (uint32_t)c);
    }
}

static void peel(search *s, dm_triangle *triangle)
{
    const dm_checks *checks = s->checks;
    for (uint32_t c; take_check(s, &c);) {
        uint32_t last = 0;
        for (const uint32_t *node = dm_row_begin(checks, c); node < dm_row_end(checks, c); node++)
            if (s->is_open[*node]) {
                last = (uint32_t)dm_max(last, *node);
                close_node(s, *node);
            }
        triangle->pivots[triangle->pivot_count++] = (dm_pivot){.check = c, .node = last};
        triangle->is_pivot[last] = true;
        s->has_pivot[c] = true;
    }
    for (uint32_t c = 0; c < checks->rows; c++)
        if (!s->has_pivot[c])
            triangle->gap[triangle->gap_count++] = c;
}

dm_status dm_triangle_find(const dm_checks *checks, size_t first_node, dm_triangle *triangle,
                           dm_error *error)
{
    const size_t rows = checks->rows, nodes = checks->columns;
    *triangle = (dm_triangle){.pivots = calloc(rows, sizeof *triangle->pivots),
                              .gap = calloc(rows, sizeof *triangle->gap),
                              .is_pivot = calloc(nodes, sizeof *triangle->is_pivot)};
    search s = {.checks = checks,
                .is_open = calloc(nodes, sizeof *s.is_open),
                .has_pivot = calloc(rows, sizeof *s.has_pivot),
                .open_count = calloc(rows, sizeof *s.open_count),
                .queues = calloc(nodes + 1, sizeof *s.queues),
                .entries = calloc(checks->starts[rows] + 1, sizeof *s.entries),
                .fewest = nodes + 1};
    const bool has_memory = triangle->pivots && triangle->gap && triangle->is_pivot && s.is_open &&
                            s.has_pivot && s.open_count && s.queues && s.entries;
    const dm_status status =
        has_memory ? dm_checks_transpose(checks, &s.by_node, error) : DM_OUT_OF_MEMORY(error);
    if (status == DM_OK) {
        open_nodes(&s, first_node);
        peel(&s, triangle);
    }
    dm_checks_free(&s.by_node);
    free(s.is_open);
    free(s.has_pivot);
    free(s.open_count);
    free(s.queues);
    free(s.entries);
    return status;
}

void dm_triangle_free(dm_triangle *triangle)
{
    free(triangle->pivots);
    free(triangle->gap);
    free(triangle->is_pivot);
    *triangle = (dm_triangle){0};
}
