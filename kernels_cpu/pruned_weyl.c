/* The search of the Weyl code of 65,536 words, from the expected word.
 *
 * Any word is the expected word times an eighth root of unity and q1 (x) q2 (x) q3, where each q is
 * one of 24 unit quaternions. Its metric is linear in each q, so once q1 is fixed, no choice of the
 * others scores more than the norm of the 16 traces that are left (Parseval), and likewise once q2
 * is fixed too. The search descends only where that norm reaches the expected word's metric. Every
 * lane's expected word is the identity here, so the lanes descend at much the same few nodes.
 *
 * This only proves that the expected word wins. The words for which the proof fails are gathered
 * into a strip of their own, and searched in full. */
#include "kernels_cpu/encode.h"
#include "kernels_cpu/pruned.h"
#include "kernels_cpu/weyl_search.h"

enum { UNITS = 24 };

/* The unit quaternions, up to their signs: four axes, twelve sums of two, and eight of four. */
#define R SQRT_HALF
// clang-format off
static const float UNIT[UNITS][4] = {
    {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1},
    {R, R, 0, 0}, {R, -R, 0, 0}, {R, 0, R, 0}, {R, 0, -R, 0}, {R, 0, 0, R}, {R, 0, 0, -R},
    {0, R, R, 0}, {0, R, -R, 0}, {0, R, 0, R}, {0, R, 0, -R}, {0, 0, R, R}, {0, 0, R, -R},
    {.5F, .5F, .5F, .5F}, {.5F, .5F, -.5F, -.5F}, {.5F, .5F, .5F, -.5F}, {.5F, .5F, -.5F, .5F},
    {.5F, -.5F, .5F, .5F}, {.5F, -.5F, -.5F, -.5F}, {.5F, -.5F, .5F, -.5F}, {.5F, -.5F, -.5F, .5F},
};
// clang-format on
#undef R

/* A rival is ruled out only if it misses the expected word's metric by more than rounding could. */
static const float CLEAR_MISS = 1 - 1e-4F;
/* The proof is tried only if the expected word has this share of the energy of all 64 traces. With
 * less it seldom succeeds, and takes long to fail. */
static const float LEAST_SHARE = 0.1F;

/* The vector operations of the full search, and those of a proof: at its start, and for each q1 and
 * each q2 at which it descends. */
enum { FULL_COST = 91000, START_COST = 4000, FIRST_COST = 250, SECOND_COST = 80 };

/* Replaces the digit of weight `stride` in G by its traces against `factor` times 1, iZ, iX and
 * ZX, which are the quaternions' axes. */
INLINE void trace_factor(const vc *from, vc *to, const vrow *factor, const size_t stride)
{
    for (size_t start = 0; start < 64; start += 4 * stride)
        for (size_t i = start; i < start + stride; i++) {
            const quad g = quad_at(from + i, stride);
            quad turned;
            UNROLLED (size_t e = 0; e < 4; e++)
                turned.at[e] = c_mul_add(g.at[e | 1], c_load(factor, e | 2),
                                         c_mul(g.at[e & 2], c_load(factor, e & 1)));
            const quad traces = pauli_traces(turned);
            UNROLLED (size_t p = 0; p < 4; p++)
                to[i + p * stride] = p == 1 || p == 2 ? c_times_i(traces.at[p]) : traces.at[p];
        }
}

/* Writes the traces of G V against the Kronecker products of axes, where V is the expected word. */
INLINE void trace_from_word(const dm_codebook *code, const vc *g, vu word, vc traces[64])
{
    const vu letters = gather(dm_weyl_letters(code), word);
    UNROLLED (uint32_t f = 0; f < 3; f++) {
        vrow factor[8];
        const vu element = gather(dm_weyl_products(code), letters >> 8 * f & 0xFF);
        store_weyl_factor(dm_weyl_levels(code), element, factor);
        trace_factor(f ? traces : g, traces, factor, 16 >> 2 * f);
    }
}

/* Returns a bit for each unit q at which the sum over i of (q . x[.][i])^2 exceeds `limit` in any
 * lane. x is [4][length]. The sums are quadratic forms in q, whose matrix is x x^T. */
INLINE uint32_t units_above(const vf *x, const size_t length, vf limit)
{
    vf m[4][4];
    UNROLLED (size_t a = 0; a < 4; a++)
        UNROLLED (size_t b = a; b < 4; b++)
            m[a][b] = x[a * length] * x[b * length];
    UNROLLED_IF_SHORT (size_t i = 1; i < length; i++)
        UNROLLED (size_t a = 0; a < 4; a++)
            UNROLLED (size_t b = a; b < 4; b++)
                m[a][b] = mul_add(x[a * length + i], x[b * length + i], m[a][b]);
    uint32_t above = 0, unit = 0;
    UNROLLED (size_t a = 0; a < 4; a++)
        above |= (uint32_t)any(greater(m[a][a], limit)) << unit++;
    UNROLLED (size_t a = 0; a < 3; a++)
        UNROLLED (size_t b = a + 1; b < 4; b++) {
            const vf room = mul_sub(m[a][a] + m[b][b], splat(0.5F), limit);
            above |= (uint32_t)any(greater(m[a][b], room)) << unit++;
            above |= (uint32_t)any(greater(-room, m[a][b])) << unit++;
        }
    const vf room = mul_sub(m[0][0] + m[1][1] + m[2][2] + m[3][3], splat(0.5F), 2 * limit);
    UNROLLED (size_t signs = 0; signs < 4; signs++) {
        const float second = signs / 2 ? -1 : 1, last_two = signs % 2 ? -1 : 1;
        const vf left = room - second * m[0][1] - last_two * m[2][3];
        const vf cross = m[0][2] + second * m[1][2] + last_two * (m[0][3] + second * m[1][3]);
        above |= (uint32_t)any(greater(cross, left)) << unit++;
        above |= (uint32_t)any(greater(-left, cross)) << unit++;
    }
    return above;
}

/* out[i] = unit . x[.][i] */
INLINE void fix_unit(const vf *x, const size_t length, const float unit[4], vf *out)
{
    UNROLLED (size_t i = 0; i < length; i++) {
        out[i] = x[i] * unit[0];
        UNROLLED (size_t a = 1; a < 4; a++)
            out[i] = mul_add(x[a * length + i], splat(unit[a]), out[i]);
    }
}

/* The greatest |q . x| over the units q, or with `but_identity` over all of them but the first. */
INLINE vf best_last_unit(const vf x[4], bool but_identity)
{
    const vf a = vabs(x[0]), b = vabs(x[1]), c = vabs(x[2]), d = vabs(x[3]);
    const vf of_rest = vmax(vmax(b, c), d);
    const vf of_two = vmax(a + of_rest, vmax(b + vmax(c, d), c + d)) * SQRT_HALF;
    const vf of_one = but_identity ? of_rest : vmax(a, of_rest);
    return vmax(vmax(of_one, of_two), (a + b + c + d) * 0.5F);
}

/* What a lane's rivals must stay below. A lane that is in doubt has an infinite limit, so that it
 * makes the search descend no further. */
typedef struct {
    vf metric, square;
    unsigned cost; /* of the proof so far */
} limits;

INLINE void doubt(limits *limit, vmask lanes)
{
    limit->metric = pick(lanes, splat(__builtin_inff()), limit->metric);
    limit->square = limit->metric * limit->metric;
}

/* Looks for rivals among the words of one root of unity. `x` holds the real parts of the traces
 * times that root, and `has_identity` says whether the root is 1. */
static void seek_rivals(const vf x[64], bool has_identity, limits *limit)
{
    for (uint32_t firsts = units_above(x, 16, limit->square); firsts; firsts &= firsts - 1) {
        const int first = __builtin_ctz(firsts);
        vf once[16], twice[4];
        fix_unit(x, 16, UNIT[first], once);
        uint32_t seconds = units_above(once, 4, limit->square);
        limit->cost += FIRST_COST;
        for (; seconds; seconds &= seconds - 1) {
            const int second = __builtin_ctz(seconds);
            fix_unit(once, 4, UNIT[second], twice);
            const vf best = best_last_unit(twice, has_identity && first == 0 && second == 0);
            limit->cost += SECOND_COST;
            doubt(limit, greater(best, limit->metric));
        }
    }
}

typedef struct {
    unsigned doubtful; /* a bit for each lane in which the expected word is not proven the best */
    bool has_paid;     /* the other lanes save more than the proof has cost */
} outcome;

static outcome try_proof(const dm_codebook *code, const vc *g, vu expected)
{
    vc traces[64], energy = c_zero();
    trace_from_word(code, g, expected, traces);
    for (size_t i = 0; i < 64; i++)
        energy = (vc){mul_add(traces[i].re, traces[i].re, energy.re),
                      mul_add(traces[i].im, traces[i].im, energy.im)};
    const vf metric = traces[0].re * CLEAR_MISS;
    const vmask hopeful = greater(metric, vsqrt(LEAST_SHARE * (energy.re + energy.im)));
    limits limit = {.metric = pick(hopeful, metric, splat(__builtin_inff())), .cost = START_COST};
    limit.square = limit.metric * limit.metric;
    static const float roots[4][2] = {
        {1, 0}, {SQRT_HALF, SQRT_HALF}, {0, 1}, {-SQRT_HALF, SQRT_HALF}};
    for (size_t root = 0; root < 4 && any(hopeful); root++) {
        vf x[64];
        for (size_t i = 0; i < 64; i++)
            x[i] = c_mul(traces[i], c_splat(roots[root])).re;
        seek_rivals(x, root == 0, &limit);
    }
    const unsigned proven = bitmask((vu)(limit.square - __FLT_MAX__));
    return (outcome){.doubtful = ~proven & ((1U << WIDTH) - 1),
                     .has_paid =
                         limit.cost < (unsigned)__builtin_popcount(proven) * (FULL_COST / WIDTH)};
}

__attribute__((noinline)) static vu search_in_full(vc *g)
{
    return search_8x8_cosets(g);
}

/* The words that wait for the full search, each in a lane, and where their decisions go. */
typedef struct {
    vc g[64];
    dm_cell *decisions[WIDTH];
    size_t count;
} waiting_room;

static void search_those_waiting(waiting_room *room)
{
    for (size_t lane = room->count; lane < WIDTH; lane++)
        for (size_t i = 0; i < 64; i++)
            room->g[i].re[lane] = room->g[i].im[lane] = 0;
    const vu words = search_in_full(room->g);
    for (size_t lane = 0; lane < room->count; lane++)
        room->decisions[lane]->u = words[lane];
    room->count = 0;
}

static void admit(waiting_room *room, const vc *g, size_t lane, dm_cell *decision)
{
    const size_t seat = room->count++;
    for (size_t i = 0; i < 64; i++) {
        room->g[i].re[seat] = g[i].re[lane];
        room->g[i].im[seat] = g[i].im[lane];
    }
    room->decisions[seat] = decision;
    if (room->count == WIDTH)
        search_those_waiting(room);
}

static void decide_strip(const dm_codebook *code, vc *g, vu expected, dm_backoff *tries,
                         waiting_room *room, vrow *word)
{
    outcome proof = {.has_paid = false};
    if (is_time_to_try(tries)) {
        proof = try_proof(code, g, expected);
        note_outcome(tries, proof.has_paid);
    }
    if (!proof.has_paid) {
        word->u = search_in_full(g);
        return;
    }
    word->u = expected;
    for (unsigned lanes = proof.doubtful; lanes; lanes &= lanes - 1) {
        const size_t lane = (size_t)__builtin_ctz(lanes);
        admit(room, g, lane, (dm_cell *)word + lane);
    }
}

void KERNEL(pruned_weyl)(const dm_detect_args *a)
{
    const size_t rows = 2 * 8 * a->rx;
    waiting_room room;
    room.count = 0;
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++) {
            vc g[64];
            gram(strip(a->earlier, s) + i * rows, strip(a->later, s) + i * rows, a->rx, g, 8, NULL);
            decide_strip(&a->code, g, strip(a->expected, s)[i].u, a->tries, &room,
                         strip(a->words, s) + i);
        }
    if (room.count)
        search_those_waiting(&room);
}
