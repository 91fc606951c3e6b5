/* Detection of the tiny cyclic and Alamouti codes on plain arrays. These detectors do so little
 * with a sample that a pass through a tile would double their time, so matrices are transposed as
 * they are read.
 *
 * Each lane takes a long run of words. If the words are one stream, each matrix is then transposed
 * once and serves two words. The transposition is placed between a word's correlation and its
 * search, because both are chains of dependent operations that leave room for shuffles. The
 * arithmetic and the decided words are those of the detectors on tiles. */
#include "kernels_cpu/correlate.h"
#include "kernels_cpu/cyclic_search.h"

enum {
    SMALL_MATRIX_CELLS = 12, /* up to this size, one and two antennas are specialised */
    MOST_MATRIX_CELLS = 64,  /* for a larger matrix, going through a tile is as fast */
    WORDS_PER_STORE = 64,    /* the words of a run that are stored together */
};

typedef struct {
    dm_family family;
    known code;
    size_t rx;
} shape;

INLINE size_t cells_of(const shape s)
{
    const size_t slots = s.family == DM_FAMILY_ALAMOUTI ? 2 : 1;
    return 2 * s.code.entries * slots * s.rx;
}

/* Lane l has the words from l * step on. Runs may overlap, and the last ends with the array. */
typedef struct {
    size_t step, length;
} runs;

INLINE runs divide_among_lanes(size_t count, size_t cells)
{
    size_t step = count / WIDTH;
    const bool all_in_two_cache_sets = step > 0 && step * cells * sizeof(dm_cell) % 2048 == 0;
    if (all_in_two_cache_sets)
        step--;
    return (runs){.step = step, .length = count - (WIDTH - 1) * step};
}

/* Sums of the cells' squares. There are four, so that no addition waits for another. */
typedef struct {
    vf of_column[4];
} energy;

/* `count` cells of a matrix for each lane, from cell i on. The last may overlap those before. */
INLINE void transpose_some(const dm_cell *from, size_t pitch, size_t cells, size_t i, vrow *rows,
                           energy *sums, const size_t count)
{
    const size_t first = dm_within(i, cells, count);
    vf columns[TRANSPOSED];
    load_transposed(from + first, pitch, columns, count);
    UNROLLED (size_t j = 0; j < count; j++) {
        rows[first + j].f = columns[j];
        sums->of_column[j % 4] = mul_add(columns[j], columns[j], sums->of_column[j % 4]);
    }
}

INLINE void transpose_matrix(const dm_cell *from, size_t pitch, const size_t cells, vrow *rows,
                             energy *sums)
{
    if (__builtin_constant_p(cells)) {
        const size_t count = cells % TRANSPOSED ? 4 : TRANSPOSED;
        UNROLLED_IF_SHORT (size_t i = 0; i < cells; i += count)
            transpose_some(from, pitch, cells, i, rows, sums, count);
    } else {
        for (size_t i = 0; i < cells; i += 4)
            transpose_some(from, pitch, cells, i, rows, sums, 4);
    }
}

/* The next three functions run outside the inner loop, so they are not specialised by shape. */

static energy transpose_first(const dm_cell *earlier, const dm_cell *later, size_t pitch,
                              size_t cells, vrow *earlier_rows, vrow *later_rows)
{
    energy sums = {0};
    transpose_matrix(earlier, pitch, cells, earlier_rows, &sums);
    transpose_matrix(later, pitch, cells, later_rows, &sums);
    return sums;
}

static float total_of(energy sums)
{
    const vf lanes = sums.of_column[0] + sums.of_column[1] + sums.of_column[2] + sums.of_column[3];
    float total = 0;
    for (size_t lane = 0; lane < WIDTH; lane++)
        total += lanes[lane];
    return total;
}

/* `decided` is [word][lane], and holds `count` words of each run. */
static void store_words(const vu *decided, size_t count, size_t step, uint32_t *words)
{
    size_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH)
        UNROLLED (size_t lane = 0; lane < WIDTH; lane += TRANSPOSED) {
            vf lanes[TRANSPOSED];
            load_transposed((const dm_cell *)(decided + i) + lane, WIDTH, lanes, TRANSPOSED);
            UNROLLED (size_t j = 0; j < TRANSPOSED; j++)
                store_unaligned(words + (lane + j) * step + i, lanes[j]);
        }
    for (; i < count; i++)
        for (size_t lane = 0; lane < WIDTH; lane++)
            words[lane * step + i] = decided[i][lane];
}

/* The correlation for each entry of a code. An Alamouti word has one set for each of its halves,
 * and a cyclic word uses only `first`. */
typedef struct {
    vc first[TINY_ENTRIES], second[TINY_ENTRIES];
} correlations;

INLINE void correlate(const vrow *earlier, const vrow *later, const shape s, correlations *z)
{
    UNROLLED (size_t k = 0; k < s.code.entries; k++) {
        const size_t row = k * cells_of(s) / s.code.entries;
        if (s.family == DM_FAMILY_ALAMOUTI)
            combine(earlier + row, later + row, s.rx, s.rx, &z->first[k], &z->second[k]);
        else
            z->first[k] = dot_antennas(later + row, earlier + row, s.rx);
    }
}

INLINE vu decide(const dm_codebook *code, const tiny_table *table, const correlations *z,
                 const shape s)
{
    const vu first = search_code(code, table, z->first, s.code);
    if (s.family != DM_FAMILY_ALAMOUTI)
        return first;
    return first * s.code.size | search_code(code, table, z->second, s.code);
}

INLINE void exchange(vrow **a, vrow **b)
{
    vrow *const was_a = *a;
    *a = *b;
    *b = was_a;
}

INLINE void detect_runs(const dm_plain_detect_args *a, const shape s, const bool one_stream)
{
    const size_t cells = cells_of(s);
    const runs run = divide_among_lanes(a->count, cells);
    const size_t pitch = run.step * cells;
    tiny_table table;
    spread_table(&a->code, &table, s.code);

    vrow matrices[2][MOST_MATRIX_CELLS];
    vrow *earlier = matrices[0], *later = matrices[1];
    energy sums = transpose_first(a->earlier, a->later, pitch, cells, earlier, later);
    for (size_t first = 0; first < run.length; first += WORDS_PER_STORE) {
        const size_t count =
            run.length - first < WORDS_PER_STORE ? run.length - first : WORDS_PER_STORE;
        vu decided[WORDS_PER_STORE];
        for (size_t i = 0; i < count; i++) {
            correlations z;
            correlate(earlier, later, s, &z);
            const size_t next = first + i + 1;
            if (next < run.length) {
                if (one_stream)
                    exchange(&earlier, &later);
                else
                    transpose_matrix(a->earlier + next * cells, pitch, cells, earlier, &sums);
                transpose_matrix(a->later + next * cells, pitch, cells, later, &sums);
            }
            decided[i] = decide(&a->code, &table, &z, s);
        }
        store_words(decided, count, run.step, a->words + first);
    }
    *a->energy = total_of(sums);
}

/* Runs the detector, and returns true, if the arguments are one stream of this shape. */
INLINE bool detect_if_small(const dm_plain_detect_args *a, const shape s)
{
    const size_t cells = cells_of(s);
    if (a->rx != s.rx || cells < 4 || cells > SMALL_MATRIX_CELLS || a->later != a->earlier + cells)
        return false;
    detect_runs(a, s, true);
    return true;
}

INLINE bool detect_if_tiny(const dm_plain_detect_args *a, const dm_family family,
                           const size_t entries, const uint32_t size)
{
    const known code = {.entries = entries, .size = size};
    if (a->code.family != family || !is_known(&a->code, code))
        return false;
    if (detect_if_small(a, (shape){.family = family, .code = code, .rx = 1}) ||
        detect_if_small(a, (shape){.family = family, .code = code, .rx = 2}))
        return true;
    const shape any = {.family = family, .code = code, .rx = a->rx};
    if (cells_of(any) < 4 || cells_of(any) > MOST_MATRIX_CELLS)
        return false;
    detect_runs(a, any, a->later == a->earlier + cells_of(any));
    return true;
}

/* A statement for each code of a list of tiny codes: if the arguments `a` are of `family` and have
 * that code, it runs the detector and returns true. */
#define DETECT_AND_RETURN_IF_TINY(entries, size)                                                   \
    if (detect_if_tiny(a, family, entries, size))                                                  \
        return true;

INLINE bool detect_if_tiny_alamouti(const dm_plain_detect_args *a)
{
    const dm_family family = DM_FAMILY_ALAMOUTI;
    TINY_ALAMOUTI_CODES(DETECT_AND_RETURN_IF_TINY)
    return false;
}

INLINE bool detect_if_tiny_cyclic(const dm_plain_detect_args *a)
{
    const dm_family family = DM_FAMILY_CYCLIC;
    TINY_CYCLIC_CODES(DETECT_AND_RETURN_IF_TINY)
    return false;
}

bool KERNEL(plain_detect)(dm_queue *queue, const dm_plain_detect_args *args)
{
    const dm_plain_detect_args a = *args;
    return a.count > 0 && (detect_if_tiny_alamouti(&a) || detect_if_tiny_cyclic(&a));
}
