/* The metric of every word, for soft outputs. For a Weyl code, this finishes the traces that the
 * hard detector skips: sixty-four for each coset. The real and imaginary parts of a trace give the
 * metrics of its four phases. */
#include "kernels_cpu/correlate.h"
#include "kernels_cpu/weyl_traces.h"

/* Re(alpha trace) for alpha = 1, -1, i and -i, `pitch` words apart. */
INLINE void store_phases(vc trace, vrow *out, const size_t pitch)
{
    out[0].f = trace.re;
    out[pitch].f = -trace.re;
    out[2 * pitch].f = -trace.im;
    out[3 * pitch].f = trace.im;
}

static void metrics_2x2(const vc *g, bool rate_two, vrow *out)
{
    const quad traces = pauli_traces(quad_at(g, 1));
    for (size_t p = 0; p < 4; p++)
        if (rate_two)
            store_phases(traces.at[p], out + p, 4);
        else
            out[p].f = traces.at[p].re;
}

static void metrics_4x4(const vc *g, bool rate_two, vrow *out)
{
    vc once[16];
    /* `first` numbers the leader, and then the Pauli matrix. */
    for (size_t first = 0; first < (rate_two ? 16U : 1U); first++) {
        UNROLLED (int k = 0; k < 4; k++)
            if (first == 4 * (size_t)k)
                contract(g, once, 16, 4, k);
        metrics_2x2(once + first % 4 * 4, true, out + 16 * first);
    }
}

INLINE void store_coset(const vc *twice, vrow *out, const int leader)
{
    for (size_t i = 0; i < 64; i += 4) {
        vc traces[4];
        contract(twice + i, traces, 4, 1, leader);
        UNROLLED (size_t p = 0; p < 4; p++)
            store_phases(traces[p], out + i + p, 64);
    }
}

static void metrics_8x8(vc *g, uint32_t cosets, vrow *out)
{
    vc once[64], twice[64];
    for (uint32_t coset = 0; coset < cosets; coset++, out += 256) {
        if (coset % 6 == 0)
            contract_two_leaders(g, coset, once, twice);
        UNROLLED (int k = 0; k < 6; k++)
            if (coset % 6 == (uint32_t)k)
                store_coset(twice, out, k);
    }
}

static void weyl_metrics(const dm_metrics_args *a, const vrow *earlier, const vrow *later,
                         vrow *out)
{
    const bool rate_two = a->code.bits > a->code.slots;
    vc g[64];
    if (a->code.slots == 2) {
        gram(earlier, later, a->rx, g, 2, NULL);
        metrics_2x2(g, rate_two, out);
    } else if (a->code.slots == 4) {
        gram(earlier, later, a->rx, g, 4, NULL);
        metrics_4x4(g, rate_two, out);
    } else {
        gram(earlier, later, a->rx, g, 8, NULL);
        metrics_8x8(g, rate_two ? DM_WEYL_COSETS : 1, out);
    }
}

static void unitary_metrics(const dm_metrics_args *a, const vrow *earlier, const vrow *later,
                            vrow *out)
{
    const size_t words = (size_t)1 << a->code.bits, at_once = words < 8 ? 2 : 8;
    vf cells[MOST_CELLS], metrics[8];
    correlate_in_full(earlier, later, (size_t)a->code.slots, a->rx, cells);
    for (size_t first = 0; first < words; first += at_once) {
        if (at_once == 2)
            dot_words(&a->code, cells, first, metrics, 2);
        else
            dot_words(&a->code, cells, first, metrics, 8);
        for (size_t w = 0; w < at_once; w++)
            out[first + w].f = metrics[w];
    }
}

/* The sums of z.re cos and of z.im sin, over some entries of one of dm_code_rows. */
INLINE vc sum_entries(const vc *z, const dm_cell *row, size_t first, size_t end)
{
    vc sums = c_zero();
    UNROLLED_IF_SHORT (size_t k = first; k < end; k++) {
        sums.re = mul_add(z[k].re, splat(row[2 * k].f), sums.re);
        sums.im = mul_add(z[k].im, splat(row[2 * k + 1].f), sums.im);
    }
    return sums;
}

/* Stores the metrics of the words l and -l, whose symbols are each other's conjugates. */
INLINE void store_mirrored(const dm_codebook *code, uint32_t l, vc sums, vrow *out)
{
    const uint32_t mirror = l ? code->size - l : 0;
    out[code->gray ? l ^ l >> 1 : l].f = sums.re - sums.im;
    out[code->gray ? mirror ^ mirror >> 1 : mirror].f = sums.re + sums.im;
}

/* Re sum over k of z[k] exp(j 2 pi u_k l / size), at the label of each l. The entries of `z` stand
 * at their places. Half a code further on, the odd entries' symbols are negated and the others are
 * the same, so each of dm_code_rows gives four words. */
INLINE void list_by_rows(const dm_codebook *code, const vc *z, vrow *out, const size_t entries,
                         const size_t odd_entries)
{
    const dm_cell *row = dm_code_rows(code);
    for (uint32_t l = 0, rows = dm_code_row_count(code); l < rows; l++, row += 2 * entries) {
        const vc odd = sum_entries(z, row, 0, odd_entries),
                 even = sum_entries(z, row, odd_entries, entries);
        store_mirrored(code, l, c_add(even, odd), out);
        if (dm_has_bits(code))
            store_mirrored(code, l + code->size / 2, c_sub(even, odd), out);
    }
    for (uint32_t l = code->size; l >> dm_list_bits(code) == 0; l++)
        out[l].f = out[l - code->size].f;
}

/* The best codes have only odd entries, and the short ones get code of their own. The copy of the
 * codebook cannot be changed by a store of a metric, so its fields stay in registers. */
static void cyclic_list(const dm_codebook *code, const vc *z, vrow *out)
{
    const dm_codebook book = *code;
    const size_t entries = (size_t)book.entries, odd_entries = (size_t)book.odd;
    if (entries == 1 && odd_entries == 1)
        list_by_rows(&book, z, out, 1, 1);
    else if (entries == 4 && odd_entries == 4)
        list_by_rows(&book, z, out, 4, 4);
    else
        list_by_rows(&book, z, out, entries, odd_entries);
}

static void cyclic_metrics(const dm_metrics_args *a, const vrow *earlier, const vrow *later,
                           vrow *out)
{
    vc z[DM_MAX_ENTRIES];
    for (size_t k = 0; k < (size_t)a->code.entries; k++)
        z[a->code.place[k]] = dot_antennas(later + 2 * k * a->rx, earlier + 2 * k * a->rx, a->rx);
    cyclic_list(&a->code, z, out);
}

static void alamouti_metrics(const dm_metrics_args *a, const vrow *earlier, const vrow *later,
                             vrow *out)
{
    vc z1[DM_MAX_ENTRIES], z2[DM_MAX_ENTRIES];
    for (size_t k = 0; k < (size_t)a->code.entries; k++) {
        const size_t row = 2 * k * a->grid.entry, place = a->code.place[k];
        combine(earlier + row, later + row, a->grid.slot, a->rx, &z1[place], &z2[place]);
        z1[place] = c_scale(z1[place], splat(SQRT_HALF));
        z2[place] = c_scale(z2[place], splat(SQRT_HALF));
    }
    cyclic_list(&a->code, z1, out);
    cyclic_list(&a->code, z2, out + ((size_t)1 << dm_list_bits(&a->code)));
}

typedef void word_metrics(const dm_metrics_args *a, const vrow *earlier, const vrow *later,
                          vrow *out);

static word_metrics *metrics_of(dm_family family)
{
    switch (family) {
    case DM_FAMILY_CYCLIC: return cyclic_metrics;
    case DM_FAMILY_ALAMOUTI: return alamouti_metrics;
    case DM_FAMILY_WEYL: return weyl_metrics;
    case DM_FAMILY_UNITARY: return unitary_metrics;
    }
    __builtin_unreachable();
}

void KERNEL(metrics)(dm_queue *queue, const dm_metrics_args *a)
{
    word_metrics *const find_metrics = metrics_of(a->code.family);
    const size_t rows = dm_metric_rows(&a->code);
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++)
            find_metrics(a, strip(a->earlier, s) + 2 * i * a->grid.item,
                         strip(a->later, s) + 2 * i * a->grid.item, strip(a->words, s) + i * rows);
}
