/* A node's effect is the set of the gap's checks that change when the node is flipped and the
 * pivots follow it. Gauss and Jordan's elimination, on one effect after another, finds sets of
 * nodes that each change one of the chosen checks and no other. */
#include "core/outer/gap.h"

#include <stdlib.h>
#include <string.h>

static void flip_bit(uint64_t *bits, size_t place)
{
    bits[place / 64] ^= UINT64_C(1) << place % 64;
}

static void add_bits(uint64_t *to, const uint64_t *from, size_t words)
{
#pragma omp simd
    for (size_t i = 0; i < words; i++)
        to[i] ^= from[i];
}

/* Fills effects[node][words]. A pivot's effect is whole once all later pivots have been seen. */
static void find_effects(const dm_checks *checks, const dm_triangle *triangle, size_t words,
                         uint64_t *effects)
{
    for (size_t i = 0; i < triangle->gap_count; i++) {
        const uint32_t c = triangle->gap[i];
        for (const uint32_t *node = dm_row_begin(checks, c); node < dm_row_end(checks, c); node++)
            flip_bit(effects + *node * words, i);
    }
    for (size_t i = triangle->pivot_count; i-- > 0;) {
        const uint32_t c = triangle->pivots[i].check, pivot = triangle->pivots[i].node;
        for (const uint32_t *node = dm_row_begin(checks, c); node < dm_row_end(checks, c); node++)
            if (*node != pivot)
                add_bits(effects + *node * words, effects + pivot * words, words);
    }
}

/* The elimination so far. Row i of `effects` is the effect of row i of the gap's remedies. It has
 * bit leads[i] set, which no other row has. */
typedef struct {
    dm_gap *gap;
    uint64_t *effects;
    uint32_t *leads;
} basis;

/* Adds row `from` of a basis to row `to`. */
static void add_row(const basis *b, size_t to, size_t from)
{
    const size_t words = b->gap->words;
    add_bits(b->effects + to * words, b->effects + from * words, words);
    add_bits(b->gap->remedies + to * words, b->gap->remedies + from * words, words);
}

/* Makes a node one of the gap's, unless the earlier ones can already have its effect. */
static void try_node(const basis *b, uint32_t node, const uint64_t *effect)
{
    dm_gap *gap = b->gap;
    const size_t words = gap->words, row = gap->rank;
    uint64_t *left = b->effects + row * words;
    memcpy(left, effect, words * sizeof *left);
    for (size_t i = 0; i < row; i++)
        if (dm_bit_is_set(effect, b->leads[i]))
            add_bits(left, b->effects + i * words, words);
    size_t word = 0;
    while (word < words && !left[word])
        word++;
    if (word == words)
        return;
    flip_bit(gap->remedies + row * words, row);
    for (size_t i = 0; i < row; i++)
        if (dm_bit_is_set(effect, b->leads[i]))
            add_bits(gap->remedies + row * words, gap->remedies + i * words, words);
    b->leads[row] = (uint32_t)(64 * word + (size_t)__builtin_ctzll(left[word]));
    for (size_t i = 0; i < row; i++)
        if (dm_bit_is_set(b->effects + i * words, b->leads[row]))
            add_row(b, i, row);
    gap->nodes[gap->rank++] = node;
}

dm_status dm_gap_solve(const dm_checks *checks, const dm_triangle *triangle, dm_gap *gap,
                       dm_error *error)
{
    const size_t size = triangle->gap_count, words = size / 64 + 1;
    *gap = (dm_gap){.nodes = calloc(size + 1, sizeof *gap->nodes),
                    .checks = calloc(size + 1, sizeof *gap->checks),
                    .remedies = calloc(size * words + 1, sizeof *gap->remedies),
                    .words = words};
    const basis b = {.gap = gap,
                     .effects = calloc(size * words + 1, sizeof *b.effects),
                     .leads = calloc(size + 1, sizeof *b.leads)};
    uint64_t *effects = calloc(checks->columns * words, sizeof *effects);
    const bool has_memory =
        gap->nodes && gap->checks && gap->remedies && b.effects && b.leads && effects;
    if (has_memory) {
        find_effects(checks, triangle, words, effects);
        for (size_t node = checks->columns; node-- > 0 && gap->rank < size;)
            if (!triangle->is_pivot[node])
                try_node(&b, (uint32_t)node, effects + node * words);
        for (size_t i = 0; i < gap->rank; i++)
            gap->checks[i] = triangle->gap[b.leads[i]];
    }
    free(effects);
    free(b.effects);
    free(b.leads);
    return has_memory ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_gap_free(dm_gap *gap)
{
    free(gap->nodes);
    free(gap->checks);
    free(gap->remedies);
    *gap = (dm_gap){0};
}
