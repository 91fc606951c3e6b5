/* Exact ML detection with any codebook, at a fraction of the search's multiplications.
 *
 * A metric is a dot product, and in bytes one instruction does four times as much of it. So every
 * word is first scored in bytes, thirty-two words to a row. By Cauchy and Schwarz a score is within
 * a known slack of the true metric, and only the few words that could still be the best are then
 * scored in floats. The same inequality keeps each score in 16 bits, so its sum may wrap on the
 * way. A small code is simply tried word by word. */
#include "kernels_cpu/correlate.h"
#include "kernels_cpu/elementary.h"

#include <float.h>
#include <math.h>

INLINE vu try_every_word(const dm_codebook *code, const vf *cells, const size_t at_once)
{
    vf best = splat(-FLT_MAX), metrics[8];
    vu word = splat_u(0);
    for (uint32_t first = 0; first < code->size; first += (uint32_t)at_once) {
        dot_words(code, cells, first, metrics, at_once);
        UNROLLED (uint32_t w = 0; w < at_once; w++) {
            word = pick_u(greater(metrics[w], best), splat_u(first + w), word);
            best = vmax(metrics[w], best);
        }
    }
    return word;
}

static void detect_small(const dm_detect_args *a)
{
    vf cells[MOST_CELLS];
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++) {
            correlate_in_full(strip(a->earlier, s) + 2 * i * a->grid.item,
                              strip(a->later, s) + 2 * i * a->grid.item, (size_t)a->code.slots,
                              a->rx, cells);
            strip(a->words, s)[i].u = a->code.bits < 3 ? try_every_word(&a->code, cells, 2)
                                                       : try_every_word(&a->code, cells, 8);
        }
}

enum {
    SHORTS = 2 * WIDTH, /* the words in a vector of scores */
    VECTORS = 2,        /* the vectors of words that are scored at once */
    FRAMES = 4,         /* the frames that are scored at once */
    PAGE = 512,         /* the words whose scores are kept at a time */
};

/* The search for one word in each of a block's sixteen frames. */
typedef struct {
    vs scores[DM_LANES][PAGE / SHORTS], tops[DM_LANES];
    vrow bytes[MOST_CELLS / 2]; /* [entry]: its two parts plus 128, twice over */
    float cells[DM_LANES][MOST_CELLS];
    float scale[DM_LANES], slack[DM_LANES]; /* a score is within the slack of scale times metric */
    /* A word with a lower score cannot beat the best. */
    float best[DM_LANES], least_score[DM_LANES];
} search;

INLINE void store_by_frame(const vf *cells, size_t count, float (*frames)[MOST_CELLS])
{
    for (size_t first = 0; first < count; first += 4) {
        vf quads[4];
        transpose_quads(cells + first, quads);
        UNROLLED (size_t f = 0; f < WIDTH; f++)
            memcpy(&frames[f][first], (const float *)&quads[f % 4] + f / 4 * 4, 4 * sizeof(float));
    }
}

/* The scale that turns correlations into bytes: as large as a byte and a score's 16 bits allow. */
INLINE vf byte_gain(const dm_codebook *code, const vf *cells, vf *norm)
{
    const size_t count = dm_matrix_rows(code);
    vf peak = splat(1e-30F), squares = splat(1e-6F);
    for (size_t i = 0; i < count; i += 2)
        peak = vmax(vmax(vabs(cells[i]), vabs(cells[i + 1])), peak);
    const vf unit = 1 / peak;
    for (size_t i = 0; i < count; i += 2) {
        const vf re = cells[i] * unit, im = cells[i + 1] * unit;
        squares += mul_add(re, re, im * im);
    }
    const float word_norm = code->byte_scale * sqrtf((float)code->slots) + code->byte_rounding;
    const float room = 32700 / word_norm - 0.5F * sqrtf((float)count);
    const vf gain = vmin(room / vsqrt(squares), splat(127));
    *norm = gain * vsqrt(squares);
    return gain * unit;
}

INLINE void round_to_bytes(const dm_codebook *code, const vf *cells, size_t lane, search *s)
{
    vf norm, lost = splat(0);
    const vf gain = byte_gain(code, cells, &norm);
    for (size_t entry = 0; entry < dm_matrix_rows(code) / 2; entry++) {
        vu pair = splat_u(0);
        vf errors[2];
        UNROLLED (uint32_t part = 0; part < 2; part++) {
            const vf exact = cells[2 * entry + part] * gain, rounded = exact + ROUNDER;
            errors[part] = exact - (rounded - ROUNDER);
            pair |= (((vu)rounded + 128) & 0xFF) << 8 * part;
        }
        lost += mul_add(errors[0], errors[0], errors[1] * errors[1]);
        store_unaligned(&s->bytes[entry].to_the_next_row.lane[lane], (vf)(pair | pair << 16));
    }
    lost = vsqrt(lost);
    const float word_norm = code->byte_scale * sqrtf((float)code->slots);
    store_unaligned(s->scale + lane, gain * code->byte_scale);
    store_unaligned(s->slack + lane, lost * word_norm + (norm + lost) * code->byte_rounding + 4);
}

/* VECTORS of words from vector `first` of the code on, against FRAMES frames from `lane` on. */
INLINE void score(const dm_codebook *code, search *s, size_t first, size_t lane)
{
    const size_t entries = dm_matrix_rows(code) / 2;
    const dm_cell *words[VECTORS];
    vus sums[FRAMES][VECTORS];
    UNROLLED (size_t v = 0; v < VECTORS; v++) {
        const size_t group = first / STRIPS + v / STRIPS, part = (first + v) % STRIPS;
        words[v] = dm_unitary_bytes(code) + group * (1 + entries) * DM_LANES + part * WIDTH;
        UNROLLED (size_t f = 0; f < FRAMES; f++)
            sums[f][v] = (vus)load_unaligned(words[v]);
    }
    for (size_t entry = 0; entry < entries; entry++)
        UNROLLED (size_t f = 0; f < FRAMES; f++) {
            const vu pair = splat_u(s->bytes[entry].to_the_next_row.lane[lane + f].u);
            UNROLLED (size_t v = 0; v < VECTORS; v++)
                sums[f][v] +=
                    byte_products(pair, load_unaligned(words[v] + (1 + entry) * DM_LANES));
        }
    UNROLLED (size_t f = 0; f < FRAMES; f++)
        UNROLLED (size_t v = 0; v < VECTORS; v++) {
            s->scores[lane + f][first % (PAGE / SHORTS) + v] = (vs)sums[f][v];
            s->tops[lane + f] = vmax_s((vs)sums[f][v], s->tops[lane + f]);
        }
}

/* Eight sums on every instruction set, so that they all round alike. */
INLINE float true_metric(const dm_codebook *code, const float *cells, size_t word)
{
    typedef float eight __attribute__((vector_size(32), aligned(4), may_alias));
    const eight *a = (const eight *)cells, *b = (const eight *)dm_unitary_word(code, word);
    eight sum = a[0] * b[0];
    for (size_t i = 1; i < dm_word_cells(code) / 8; i++)
        sum += a[i] * b[i];
    return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

INLINE int greatest_short(vs x)
{
    int16_t shorts[SHORTS], top = INT16_MIN;
    memcpy(shorts, &x, sizeof x);
    for (size_t i = 0; i < SHORTS; i++)
        top = (int16_t)(shorts[i] > top ? shorts[i] : top);
    return top;
}

/* A bit for each of 64 words: whether its score is above `least`. */
INLINE uint64_t scores_above(const vs *scores, int16_t least)
{
    uint64_t found = 0;
    UNROLLED (size_t v = 0; v < 64 / SHORTS; v++)
        found |= (uint64_t)short_bitmask(scores[v] > least) << v * SHORTS;
    return found;
}

INLINE void settle_page(const dm_codebook *code, search *s, size_t lane, size_t first, size_t count,
                        uint32_t *word)
{
    const float top = (float)greatest_short(s->tops[lane]), slack = s->slack[lane];
    if (!(top >= s->least_score[lane]))
        return;
    const float floor =
        top - 2 * slack > s->least_score[lane] ? top - 2 * slack : s->least_score[lane];
    const int16_t least = (int16_t)(floor > INT16_MIN + 2 ? floor - 2 : INT16_MIN);
    float best = s->best[lane];
    uint32_t winner = *word;
    for (size_t at = 0; at < count; at += 64)
        for (uint64_t left = scores_above(s->scores[lane] + at / SHORTS, least); left;
             left &= left - 1) {
            const uint32_t candidate = (uint32_t)(first + at) + (uint32_t)__builtin_ctzll(left);
            const float metric = true_metric(code, s->cells[lane], candidate);
            winner = metric > best ? candidate : winner;
            best = metric > best ? metric : best;
        }
    *word = winner;
    s->best[lane] = best;
    s->least_score[lane] = best * s->scale[lane] - slack;
}

static void search_block(const dm_codebook *code, search *s, dm_row *words)
{
    /* The words are scored 64 at a time, and the table is padded that far. */
    const size_t size = ((size_t)code->size + 63) / 64 * 64;
    for (size_t lane = 0; lane < DM_LANES; lane++) {
        s->best[lane] = s->least_score[lane] = -FLT_MAX;
        words->lane[lane].u = 0;
    }
    for (size_t first = 0; first < size; first += PAGE) {
        const size_t page = lesser(size - first, PAGE);
        for (size_t lane = 0; lane < DM_LANES; lane++)
            s->tops[lane] = (vs){0} + INT16_MIN;
        for (size_t vector = first / SHORTS; vector < (first + page) / SHORTS; vector += VECTORS)
            for (size_t lane = 0; lane < DM_LANES; lane += FRAMES)
                score(code, s, vector, lane);
        for (size_t lane = 0; lane < DM_LANES; lane++)
            settle_page(code, s, lane, first, page, &words->lane[lane].u);
    }
}

static void detect_large(const dm_detect_args *a)
{
    const dm_codebook code = a->code;
    search s;
    vf cells[MOST_CELLS];
    for (size_t i = dm_matrix_rows(&code); i < dm_word_cells(&code); i++)
        cells[i] = splat(0);
    for (size_t block = 0; block < a->blocks; block++)
        for (size_t i = 0; i < a->count; i++) {
            for (size_t part = 0; part < STRIPS; part++) {
                const size_t at = block * STRIPS + part, row = 2 * i * a->grid.item;
                correlate_in_full(strip(a->earlier, at) + row, strip(a->later, at) + row,
                                  (size_t)code.slots, a->rx, cells);
                store_by_frame(cells, dm_word_cells(&code), s.cells + part * WIDTH);
                round_to_bytes(&code, cells, part * WIDTH, &s);
            }
            search_block(&code, &s, a->words.rows + block * a->words.stride + i);
        }
}

void KERNEL(unitary)(dm_queue *queue, const dm_detect_args *a)
{
    if (a->code.bits < DM_LEAST_BITS_FOR_BYTES)
        detect_small(a);
    else
        detect_large(a);
}
