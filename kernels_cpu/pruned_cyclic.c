/* The search of a large cyclic code, from the expected word.
 *
 * Entry k adds a_k cos(phase_k) to a word's metric, where a_k is |z_k|. The expected word falls
 * short of the sum of the a_k by some amount, and a better word falls short by less. That confines
 * a better word's phases to an ellipsoid, and the phase of the strongest entry to an arc. The
 * words on that arc are tested against the ellipsoid in 16-bit arithmetic, a frame at a time, and
 * every rounding lets more words through, never fewer.
 *
 * A word that passes marks its row of the code's table. The marked rows are then scored as the
 * full search scores them, and in the same order, so the two searches agree to the bit. */
#include "kernels_cpu/box_muller.h"
#include "kernels_cpu/correlate.h"
#include "kernels_cpu/cyclic_search.h"
#include "kernels_cpu/pruned.h"

enum {
    TURN = 1 << 16, /* phases are whole numbers, of which a turn has this many */
    /* No phase is off by more than 3, so the phases of sixteen entries are within this distance of
     * the true ones. */
    PHASE_ERROR = 3,
    PHASES_ERROR = 4 * PHASE_ERROR,
    SHORTS = 2 * WIDTH,
    SWEPT = 8, /* the vectors of words that are tested together */
    ENTRY_TAG = DM_MAX_ENTRIES - 1,
};

/* The times of the search's steps, in vector operations, as measured on AVX2. */
static const float TEST_COST = 4.0F / SHORTS; /* for one entry of one word */
static const float SURVIVOR_COST = 250, LANE_COST = 400;

INLINE float full_search_cost(const dm_codebook *code)
{
    return (float)code->size / 4 * (2.5F * (float)code->entries + 4);
}

/* Returns the phase of z, modulo TURN. The phase of 0 means nothing. */
INLINE vu phase_of(vc z)
{
    /* A minimax fit of atan(x) / x in x^2 for x in [0, 1], to an eighth of a phase's unit. */
    static const float fit[5] = {10428.9841F, -3445.20389F, 1879.12964F, -888.213F, 217.422445F};
    const vf across = vabs(z.re), up = vabs(z.im);
    const vf slope = vmin(across, up) / vmax(across, up);
    const vf in_octant = slope * polynomial(fit, 5, slope * slope);
    const vf in_quadrant = pick(greater(up, across), TURN / 4.0F - in_octant, in_octant);
    const vf in_half = pick(greater(splat(0), z.re), TURN / 2.0F - in_quadrant, in_quadrant);
    return (vu)(flip(in_half, (vu)z.im) + ROUNDER) % TURN;
}

/* Returns sin^2(phase / 2), or a little more, to allow for the errors of the phase and the fit. */
INLINE vf haversine(vu phase)
{
    const vf turns = vabs(__builtin_convertvector((vi)(phase << 16), vf)) * 0x1p-32F;
    const vf half_turns = vmin(2 * turns + 2.0F * PHASE_ERROR / TURN, splat(1));
    const vf sine = half_turns * polynomial(SIN, 4, half_turns * half_turns);
    return sine * sine * 1.0001F;
}

/* The ellipsoid in which the phases of any word that beats the expected one lie. */
typedef struct {
    vu phases[DM_MAX_ENTRIES]; /* [entry]: the phase of word 0 */
    /* The half axes in turns, from the shortest up, each with its entry's number in its last bits.
     */
    vf radii[DM_MAX_ENTRIES];
    vu tested; /* how many of the shortest axes it pays to test */
    vf cost;   /* the likely time of the search, in vector operations */
} ellipsoid;

/* An entry alone loses all of the shortfall 2 a y at the phase 2 asin(sqrt y), or at no phase if y
 * is above 1. Up to that phase, its loss is above the parabola through that point. This returns
 * the phase, in turns, at which the parabola reaches the shortfall, or a little more. */
INLINE vf radius_for(vf y)
{
    static const float asin_bound[3] = {1, 0.166667F, 0.40413F}; /* of asin(x) / x, in x^2 */
    const vf radius = vsqrt(y) * polynomial(asin_bound, 3, vmin(y, splat(1))) * 0.31832F;
    return vmin(radius, splat(64)); /* also where the entry is 0, and y no number */
}

INLINE void find_axes(const dm_codebook *code, const vc *z, vu expected, ellipsoid *e)
{
    const size_t entries = (size_t)code->entries;
    const uint32_t unit = TURN / code->size;
    vf sizes[DM_MAX_ENTRIES], half_shortfall = splat(0);
    for (size_t k = 0; k < entries; k++) {
        sizes[k] = vsqrt(c_dot(z[k], z[k]).re);
        e->phases[k] = phase_of(z[k]);
        /* The constant is more than rounding can give a rival in the full search. */
        const vf lost = haversine(e->phases[k] + expected * (code->u[k] * unit)) + 4e-6F;
        half_shortfall = mul_add(sizes[k], lost, half_shortfall);
    }
    e->radii[0] = splat(0);
    for (uint32_t k = 0; k < entries; k++) {
        const vf radius = radius_for(half_shortfall / sizes[k]);
        vf moving = and_xor(radius, ~(uint32_t)ENTRY_TAG, k);
        for (size_t place = 0; place < k; place++) {
            const vf there = e->radii[place];
            e->radii[place] = vmin(there, moving);
            moving = vmax(there, moving);
        }
        e->radii[k] = moving;
    }
}

/* Each axis that is tested costs time for every word on the arc, and leaves fewer words to score:
 * about the code's size times the volume of the tested ellipsoid. */
INLINE void choose_axes(const dm_codebook *code, ellipsoid *e)
{
    /* [k]: the volume of the unit ball of k + 1 dimensions, over that of k. */
    static const float growth[DM_MAX_ENTRIES] = {2,      1.571F, 1.333F, 1.178F, 1.067F, 0.982F,
                                                 0.914F, 0.859F, 0.813F, 0.773F, 0.739F, 0.709F,
                                                 0.682F, 0.658F, 0.637F, 0.617F};
    const vf arc = vmin(2 * e->radii[0], splat(1)) * (float)code->size;
    vf survivors = arc;
    e->tested = splat_u(1);
    e->cost = arc * (TEST_COST + SURVIVOR_COST);
    for (uint32_t k = 1; k < (uint32_t)code->entries; k++) {
        survivors = vmax(survivors * vmin(e->radii[k] * growth[k], splat(1)), splat(1e-3F));
        const vf cost = arc * (TEST_COST * (float)(k + 1)) + survivors * SURVIVOR_COST;
        e->tested = pick_u(greater(e->cost, cost), splat_u(k + 1), e->tested);
        e->cost = vmin(e->cost, cost);
    }
}

/* One frame's arc: the words first, first + step, ..., and what the test needs of each axis. */
typedef struct {
    uint32_t first, step, words;
    size_t axes;
    uint16_t phase[DM_MAX_ENTRIES], phase_step[DM_MAX_ENTRIES];
    int16_t weight[DM_MAX_ENTRIES];
    int16_t limit; /* a word passes if its weighted squares add up to less */
} arc;

/* The inverse of an odd number modulo 2^16, by Newton's method. */
INLINE uint32_t inverse_of(uint32_t odd)
{
    uint32_t inverse = 3 * odd ^ 2;
    inverse *= 2 - odd * inverse;
    return inverse * (2 - odd * inverse);
}

INLINE void find_arc(const dm_codebook *code, const ellipsoid *e, size_t lane, arc *a)
{
    const int shift = 16 - __builtin_ctz(code->size);
    const float shortest = e->radii[0][lane];
    const float reach = shortest * TURN + PHASES_ERROR;
    const uint32_t strongest = ((vu)e->radii[0])[lane] & ENTRY_TAG;
    const uint32_t half_arc = ((uint32_t)lesser((size_t)reach, TURN) >> shift) + 2;
    a->step = inverse_of(code->u[strongest]);
    a->first = (-(e->phases[strongest][lane] >> shift) - half_arc) * a->step;
    a->words = (uint32_t)lesser(2 * half_arc + 1, code->size);
    a->axes = e->tested[lane];
    a->limit = (int16_t)(lesser((size_t)(reach * reach * 0x1p-17F), INT16_MAX - 2) + 2);
    for (size_t axis = 0; axis < a->axes; axis++) {
        const uint32_t entry = ((vu)e->radii[axis])[lane] & ENTRY_TAG;
        const float ratio = shortest / e->radii[axis][lane];
        a->phase[axis] = (uint16_t)(e->phases[entry][lane] + (a->first * code->u[entry] << shift));
        a->phase_step[axis] = (uint16_t)(a->step * code->u[entry] << shift);
        a->weight[axis] = (int16_t)(ratio * ratio * INT16_MAX);
    }
}

enum { MOST_ROWS = DM_MAX_CODE_SIZE / 4 + 1 };

/* A bit for each row of the code's table. */
typedef struct {
    uint64_t bits[MOST_ROWS / 64 + 1];
} row_set;

INLINE void mark_word(row_set *rows, uint32_t word, uint32_t size)
{
    const uint32_t in_half = word & (size / 2 - 1);
    const uint32_t row = in_half > size / 4 ? size / 2 - in_half : in_half;
    rows->bits[row / 64] |= UINT64_C(1) << row % 64;
}

/* Marks the row of each word of the arc that lies in the ellipsoid. */
static void sweep_arc(const arc *a, uint32_t size, row_set *rows)
{
    const vus lanes = (vus)(lane_numbers() * 0x20002 + 0x10000);
    vus phases[DM_MAX_ENTRIES], steps[DM_MAX_ENTRIES];
    vs weights[DM_MAX_ENTRIES];
    for (size_t axis = 0; axis < a->axes; axis++) {
        phases[axis] = lanes * a->phase_step[axis] + a->phase[axis];
        steps[axis] = (vus){0} + (uint16_t)(SHORTS * a->phase_step[axis]);
        weights[axis] = (vs){0} + a->weight[axis];
    }
    for (uint32_t done = 0; done < a->words; done += SWEPT * SHORTS) {
        vus excess[SWEPT], any_excess = {0};
        UNROLLED (size_t i = 0; i < SWEPT; i++)
            excess[i] = (vus){0} - (uint16_t)a->limit;
        for (size_t axis = 0; axis < a->axes; axis++) {
            vus phase = phases[axis];
            UNROLLED (size_t i = 0; i < SWEPT; i++, phase += steps[axis])
                excess[i] += (vus)high_product(high_product((vs)phase, (vs)phase), weights[axis]);
            phases[axis] = phase;
        }
        UNROLLED (size_t i = 0; i < SWEPT; i++)
            any_excess |= excess[i];
        if (!short_bitmask((vs)any_excess))
            continue;
        UNROLLED (uint32_t pair = 0; pair < SWEPT; pair += 2) {
            const uint32_t first = done + pair * SHORTS;
            uint64_t passed = short_bitmask((vs)excess[pair]) |
                              (uint64_t)short_bitmask((vs)excess[pair + 1]) << SHORTS;
            for (; passed; passed &= passed - 1)
                mark_word(rows, a->first + (first + (uint32_t)__builtin_ctzll(passed)) * a->step,
                          size);
        }
    }
}

static vu search_rows(const dm_codebook *code, const vc *z, const row_set *rows)
{
    const size_t entries = (size_t)code->entries;
    best_word best = best_at_zero(z, entries);
    for (uint32_t first = 0; first <= code->size / 4; first += 64)
        for (uint64_t marked = rows->bits[first / 64]; marked; marked &= marked - 1) {
            const uint32_t l = first + (uint32_t)__builtin_ctzll(marked);
            const vc sums = sums_at(dm_code_rows(code) + 2 * entries * l, z, 0, entries);
            offer(&best, best_of_four(sums), l, sums);
        }
    return word_of_row(best, code->size) & (code->size - 1);
}

/* Writes the best words and returns true, unless the full search would be faster. */
static bool search_arcs(const dm_codebook *code, const vc *z, vu expected, vu *words)
{
    ellipsoid e;
    find_axes(code, z, expected, &e);
    choose_axes(code, &e);
    float cost = WIDTH * LANE_COST;
    for (size_t lane = 0; lane < WIDTH; lane++)
        cost += e.cost[lane];
    if (!(cost < full_search_cost(code)))
        return false;
    row_set rows;
    memset(rows.bits, 0, (code->size / 4 / 64 + 1) * sizeof *rows.bits);
    for (size_t lane = 0; lane < WIDTH; lane++) {
        arc a;
        find_arc(code, &e, lane, &a);
        sweep_arc(&a, code->size, &rows);
    }
    *words = search_rows(code, z, &rows);
    return true;
}

__attribute__((noinline)) vu KERNEL(search_cyclic)(const dm_codebook *code, const vc *z)
{
    switch (code->odd == code->entries ? code->entries : 0) {
    case 1: return search_code(code, NULL, z, (known){.entries = 1});
    case 2: return search_code(code, NULL, z, (known){.entries = 2});
    case 3: return search_code(code, NULL, z, (known){.entries = 3});
    case 4: return search_code(code, NULL, z, (known){.entries = 4});
    default: break;
    }
    return search_code(code, NULL, z, (known){0});
}

vu KERNEL(search_cyclic_from)(const dm_codebook *code, const vc *z, vu expected, dm_backoff *tries)
{
    if (!is_time_to_try(tries))
        return KERNEL(search_cyclic)(code, z);
    vu words;
    const bool is_pruned = search_arcs(code, z, expected, &words);
    note_outcome(tries, is_pruned);
    return is_pruned ? words : KERNEL(search_cyclic)(code, z);
}

void KERNEL(pruned_cyclic)(const dm_detect_args *a)
{
    const size_t rx = a->rx;
    vc z[DM_MAX_ENTRIES];
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        const vrow *earlier = strip(a->earlier, s), *later = strip(a->later, s);
        for (size_t i = 0; i < a->count; i++) {
            for (int k = 0; k < a->code.entries; k++, earlier += 2 * rx, later += 2 * rx)
                z[k] = dot_antennas(later, earlier, rx);
            strip(a->words, s)[i].u =
                KERNEL(search_cyclic_from)(&a->code, z, strip(a->expected, s)[i].u, a->tries);
        }
    }
}

void KERNEL(pruned_alamouti)(const dm_detect_args *a)
{
    const uint32_t half_bits = (uint32_t)a->code.bits / 2;
    vc z1[DM_MAX_ENTRIES], z2[DM_MAX_ENTRIES];
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++) {
            for (size_t k = 0; k < (size_t)a->code.entries; k++) {
                const size_t row = 2 * (i * a->grid.item + k * a->grid.entry);
                combine(strip(a->earlier, s) + row, strip(a->later, s) + row, a->grid.slot, a->rx,
                        &z1[k], &z2[k]);
            }
            const vu expected = strip(a->expected, s)[i].u;
            const vu first =
                KERNEL(search_cyclic_from)(&a->code, z1, expected >> half_bits, a->tries);
            const vu second =
                KERNEL(search_cyclic_from)(&a->code, z2, expected & (a->code.size - 1), a->tries);
            strip(a->words, s)[i].u = first << half_bits | second;
        }
}
