/* The iterations of the LDPC decoder, on one group of codewords. ref/ldpc_bytes.c has their
 * arithmetic.
 *
 * A column's beliefs are bytes [node][codeword], and the group has just so many codewords that they
 * fill whole rows of 64 bytes. One step updates the 64 checks that such a row belongs to. A matrix
 * without structure thus has a codeword in each byte of a row, and a long 5G code has four
 * codewords and sixteen checks of a layer there.
 *
 * A circulant's shift is an offset into its column, which is read around a ring. The new beliefs go
 * to a spare buffer in the order of the layer's checks, so every store is aligned, and that buffer
 * becomes the column's. The column is then said to be turned by the shift. */
#ifndef DM_LDPC_LAYERS_H
#define DM_LDPC_LAYERS_H

#include "kernels_cpu/bytes.h"

enum { STEP_BYTES = sizeof(dm_row) };

typedef struct {
    vb part[STRIPS];
} byte_row;

typedef struct {
    staircase stairs;
    const dm_ldpc_graph *graph;
    size_t codewords;
    size_t column_bytes;
    int8_t *beliefs;   /* the columns, and for a lifted code the spare buffers after them */
    byte_row *answers; /* [layer][step][circulant]: what each check last told each of its nodes */

    /* Only for a lifted code. Each of its buffers ends in a copy of its first row, so that a row
     * can be loaded from anywhere on the ring. */
    int8_t *columns[DM_MOST_LIFTED_COLUMNS], *spares[DM_MOST_LIFTED_DEGREE];
    size_t turns[DM_MOST_LIFTED_COLUMNS]; /* the node that each buffer begins with */
} group;

/* The beliefs of a column, in the order of some layer's checks. */
typedef struct {
    const int8_t *first;
    size_t bytes_to_end;
} ring;

INLINE ring ring_of(const group *g, dm_circulant circulant)
{
    const size_t lifting = g->graph->lifting, turn = g->turns[circulant.column];
    const size_t node = circulant.shift - turn + (circulant.shift < turn ? lifting : 0);
    return (ring){.first = g->columns[circulant.column] + node * g->codewords,
                  .bytes_to_end = (lifting - node) * g->codewords};
}

/* One layer, and the step of it that is at hand. */
typedef struct {
    staircase stairs;
    const dm_circulant *circulants;
    size_t degree, offset, column_bytes;
    int8_t *beliefs;
    const ring *rings;
    int8_t *const *spares;
} layer_step;

INLINE const int8_t *old_beliefs(const layer_step *s, size_t i, const bool lifted)
{
    if (!lifted)
        return s->beliefs + (size_t)s->circulants[i].column * STEP_BYTES;
    const size_t wrap = s->offset < s->rings[i].bytes_to_end ? 0 : s->column_bytes;
    return s->rings[i].first + (ptrdiff_t)(s->offset - wrap);
}

INLINE vb *new_beliefs(const layer_step *s, size_t i, const bool lifted)
{
    return (vb *)(lifted ? s->spares[i] + s->offset
                         : s->beliefs + (size_t)s->circulants[i].column * STEP_BYTES);
}

INLINE vb load_part(const int8_t *row, size_t part)
{
    return (vb)load_unaligned(row + part * sizeof(vb));
}

/* The magnitude of the LLR of the sum of two bits, whose LLRs have these magnitudes. */
INLINE vb box_plus(staircase stairs, vb a, vb b)
{
    const vb low = min_bytes(a, b);
    return sub_floored(low, corrections(stairs, (vb)((vub)max_bytes(a, b) - (vub)low)));
}

/* What the nodes have told a vector of checks so far. */
typedef struct {
    vb least;  /* the least magnitude */
    vb others; /* all the other magnitudes, joined by box_plus */
    vb signs;  /* in its top bits, whether an odd number of nodes were negative */
} hearing;

/* Takes in what node i tells its checks, which it leaves in the place of their old answers. */
INLINE void hear(const layer_step *s, size_t i, byte_row *answers, hearing heard[STRIPS],
                 const size_t heard_before, const bool lifted)
{
    const int8_t *beliefs = old_beliefs(s, i, lifted);
    UNROLLED (size_t p = 0; p < STRIPS; p++) {
        hearing *h = &heard[p];
        const vb told = sub_saturated(load_part(beliefs, p), answers[i].part[p]);
        const vb magnitude = magnitudes(told);
        answers[i].part[p] = told;
        if (heard_before == 0) {
            *h = (hearing){.least = magnitude, .others = splat_b(INT8_MAX), .signs = told};
            continue;
        }
        const vb greater = max_bytes(h->least, magnitude);
        h->others = heard_before == 1 ? greater : box_plus(s->stairs, h->others, greater);
        h->least = min_bytes(h->least, magnitude);
        h->signs ^= told;
    }
}

INLINE void update_step(const layer_step *s, byte_row *answers, const bool lifted)
{
    hearing heard[STRIPS];
    hear(s, 0, answers, heard, 0, lifted);
    if (s->degree > 1)
        hear(s, 1, answers, heard, 1, lifted);
    for (size_t i = 2; i < s->degree; i++)
        hear(s, i, answers, heard, 2, lifted);

    vb to_least[STRIPS], to_others[STRIPS];
    UNROLLED (size_t p = 0; p < STRIPS; p++) {
        const vb others = min_bytes(heard[p].others, splat_b(DM_MOST_STEPS));
        to_least[p] = signed_as(others, heard[p].signs);
        to_others[p] = signed_as(box_plus(s->stairs, others, heard[p].least), heard[p].signs);
    }
    for (size_t i = 0; i < s->degree; i++) {
        vb *beliefs = new_beliefs(s, i, lifted);
        UNROLLED (size_t p = 0; p < STRIPS; p++) {
            const vb told = answers[i].part[p];
            const vb answer =
                where_equal(magnitudes(told), heard[p].least, to_least[p], to_others[p]);
            const vb belief = add_saturated(told, signed_as(answer, told));
            beliefs[p] = belief;
            /* Only what has fitted into the belief is taken out of it again. */
            answers[i].part[p] = belief - told;
        }
    }
}

/* Returns a layer at its first step. `rings` must outlast it. */
INLINE layer_step open_layer(const group *g, size_t layer, ring *rings, const bool lifted)
{
    const uint32_t *starts = g->graph->layer_starts;
    const layer_step s = {.stairs = g->stairs,
                          .circulants = g->graph->circulants + starts[layer],
                          .degree = starts[layer + 1] - starts[layer],
                          .column_bytes = lifted ? g->column_bytes : STEP_BYTES,
                          .beliefs = g->beliefs,
                          .rings = rings,
                          .spares = g->spares};
    if (s.degree == 0) /* a graph leaves out its empty checks */
        __builtin_unreachable();
    for (size_t i = 0; lifted && i < s.degree; i++)
        rings[i] = ring_of(g, s.circulants[i]);
    return s;
}

INLINE void close_ring(int8_t *buffer, size_t column_bytes)
{
    UNROLLED (size_t p = 0; p < STRIPS; p++)
        ((vb *)(buffer + column_bytes))[p] = ((const vb *)buffer)[p];
}

INLINE void iterate(group *g, const bool lifted)
{
    byte_row *answers = g->answers;
    ring rings[DM_MOST_LIFTED_DEGREE];
    for (size_t layer = 0, layers = g->graph->layers; layer < layers; layer++) {
        layer_step s = open_layer(g, layer, rings, lifted);
        for (; s.offset < s.column_bytes; s.offset += STEP_BYTES, answers += s.degree)
            update_step(&s, answers, lifted);
        for (size_t i = 0; lifted && i < s.degree; i++) {
            const dm_circulant circulant = s.circulants[i];
            int8_t *written = g->spares[i];
            close_ring(written, s.column_bytes);
            g->spares[i] = g->columns[circulant.column];
            g->columns[circulant.column] = written;
            g->turns[circulant.column] = circulant.shift;
        }
    }
}

/* The top bits of a row's 64 bytes. */
INLINE uint64_t signs_of_row(const byte_row *row)
{
    uint64_t signs = 0;
    UNROLLED (size_t p = 0; p < STRIPS; p++)
        signs |= sign_bits(row->part[p]) << p * sizeof(vb);
    return signs;
}

/* Returns those of the `pending` codewords in which every check holds. Bit b of either mask stands
 * for the codeword of byte b of a row. It stops as soon as they have all failed a check, as nearly
 * always happens in the first layer until they are nearly done. */
INLINE uint64_t find_done(const group *g, uint64_t pending, const bool lifted)
{
    ring rings[DM_MOST_LIFTED_DEGREE];
    for (size_t layer = 0; pending && layer < g->graph->layers; layer++) {
        uint64_t failed = 0;
        layer_step s = open_layer(g, layer, rings, lifted);
        for (; s.offset < s.column_bytes; s.offset += STEP_BYTES) {
            byte_row sum = {0};
            for (size_t i = 0; i < s.degree; i++)
                UNROLLED (size_t p = 0; p < STRIPS; p++)
                    sum.part[p] ^= load_part(old_beliefs(&s, i, lifted), p);
            failed |= signs_of_row(&sum);
        }
        for (size_t apart = g->codewords; lifted && apart < STEP_BYTES; apart *= 2)
            failed |= failed << apart | failed >> (STEP_BYTES - apart);
        pending &= ~failed;
    }
    return pending;
}

#endif
