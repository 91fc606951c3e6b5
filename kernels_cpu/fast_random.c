/* The draws of the fast stream. A step of SFC32 is a few additions and shifts, and one step gives a
 * whole Gaussian. Each lane works through a run of SFC32 of its own: in a tile the lanes are
 * frames, and on plain arrays they are consecutive runs, whose outputs are then transposed.
 *
 * The loops make every draw as if it were not far, and look for far ones once in a run. */
#include "kernels_cpu/draws.h"
#include "kernels_cpu/lattice_gaussian.h"
#include "kernels_cpu/philox.h"

enum {
    BATCH = 4,  /* the draws whose polynomials are interleaved, to hide their latency */
    SEEDED = 2, /* the runs whose Philox calls are interleaved */
};

typedef struct {
    vu a, b, c, counter;
} sfc32;

INLINE vu next_output(sfc32 *state)
{
    const vu output = state->a + state->b + state->counter;
    state->a = state->b ^ state->b >> 9;
    state->b = state->c + (state->c << 3);
    state->c = (state->c << 21 | state->c >> 11) + output;
    state->counter += 1;
    return output;
}

INLINE sfc32 state_of(const vu seeds[4])
{
    return (sfc32){.a = seeds[0], .b = seeds[1], .c = seeds[2], .counter = seeds[3]};
}

/* Starts the Philox generator that gives a strip's runs their states. */
INLINE void start_seeder(generator *seeder, const strip_draws *d)
{
    dm_stream seeds = *d->stream;
    seeds.purpose += DM_FOR_SEEDS;
    start(seeder, &seeds, d->strip);
}

INLINE sfc32 skip(sfc32 state, size_t outputs)
{
    for (size_t skipped = 0; skipped < outputs; skipped++)
        next_output(&state);
    return state;
}

/* Returns the state from which the next output is a strip's output number `index`. */
INLINE sfc32 seek(const generator *seeder, size_t index)
{
    vu seeds[4];
    philox(seeder, (uint32_t)(index / DM_RUN_OUTPUTS), seeds, 1);
    return skip(state_of(seeds), index % DM_RUN_OUTPUTS);
}

static void words_of_strip(const strip_draws *d, uint32_t bits, vu *out, size_t pitch)
{
    const uint32_t per_output = 32 / bits, mask = UINT32_MAX >> (32 - bits);
    const vu shift = splat_u(bits % 32); /* a word of 32 bits has no word after it */
    const size_t first_output = d->first / per_output;
    generator seeder;
    start_seeder(&seeder, d);
    uint32_t field = (uint32_t)(d->first % per_output);
    for (size_t index = first_output, left = d->count; left;) {
        sfc32 state = seek(&seeder, index);
        do {
            vu output = next_output(&state) >> field * bits;
            const size_t here = lesser(per_output - field, left);
            UNROLLED_IF_SHORT (size_t i = 0; i < here; i++, out += pitch, output >>= shift)
                *out = output & mask;
            left -= here;
            field = 0;
        } while (++index % DM_RUN_OUTPUTS && left);
    }
}

void KERNEL(fast_words)(const dm_words_args *a)
{
    strip_draws d = {.stream = &a->stream, .first = a->first, .count = a->count};
    for (; d.strip < a->blocks * STRIPS; d.strip++)
        words_of_strip(&d, (uint32_t)a->bits, &strip(a->out, d.strip)->u, STRIPS);
}

void KERNEL(packed_fast_words)(const strip_draws *d, int bits, vu *out)
{
    words_of_strip(d, (uint32_t)bits, out, 1);
}

/* All that the Gaussians of one call have in common. */
typedef struct {
    lattice_fit fit;
    generator seeder;
    const dm_stream *stream;
    float variance;
} source;

/* Returns the far draw that stands in for draw number `index` of a frame. */
static vc far_draw(const source *from, uint64_t frame, size_t index)
{
    const lane_counters at = {.position = splat_u((uint32_t)(index / 2)),
                              .purpose = from->stream->purpose + DM_FOR_FAR_DRAWS,
                              .frame_low = splat_u((uint32_t)frame),
                              .frame_high = splat_u((uint32_t)(frame >> 32))};
    vu outputs[4];
    philox_at(&from->seeder, at, outputs);
    const vu *pair = outputs + 2 * (index % 2);
    const scaled_log log = log_times(from->variance);
    vf power;
    powers(&log, pair, &power, 1);
    const vf radius = vsqrt(power + from->variance * DM_FAR_POWER);
    vc z;
    rotate(pair, &radius, &z, 1);
    return z;
}

INLINE unsigned far_outputs(vu outputs)
{
    return far_lanes(octaves_of(depth_of(outputs)));
}

/* Replaces the far ones among a strip's draws, which were made from `outputs`. */
static void mend_strip(const source *from, strip_draws d, const vu *outputs, vf *out, size_t pitch)
{
    for (size_t i = 0; i < d.count; i++)
        for (unsigned lanes = far_outputs(outputs[i]); lanes; lanes &= lanes - 1) {
            const size_t lane = (size_t)__builtin_ctz(lanes);
            const vc z = far_draw(from, dm_frame_at(d.stream, d.strip * WIDTH + lane), d.first + i);
            out[2 * i * pitch][lane] = z.re[0];
            out[(2 * i + 1) * pitch][lane] = z.im[0];
        }
}

/* Makes draws that lie in one run, from `state` on. Powers and angles are done in two
 * passes, because each pass then has short chains of dependent instructions. */
INLINE void draw_in_run(const source *from, const strip_draws d, sfc32 state, vf *out,
                        const size_t pitch)
{
    vu outputs[DM_RUN_OUTPUTS], most_octaves = splat_u(0);
    vf power[DM_RUN_OUTPUTS];
    for (size_t at = 0; at < d.count; at += BATCH) {
        vu fresh[BATCH];
        UNROLLED (size_t i = 0; i < BATCH; i++)
            outputs[at + i] = fresh[i] = next_output(&state);
        lattice_powers(&from->fit, fresh, power + at, &most_octaves, BATCH);
    }
    size_t at = 0;
    for (vc z[BATCH]; at + BATCH <= d.count; at += BATCH) {
        lattice_turn(&from->fit, outputs + at, power + at, z, BATCH);
        UNROLLED (size_t i = 0; i < BATCH; i++)
            c_put(out, pitch, at + i, z[i]);
    }
    for (vc z; at < d.count; at++) {
        lattice_turn(&from->fit, outputs + at, power + at, &z, 1);
        c_put(out, pitch, at, z);
    }
    if (__builtin_expect(far_lanes(most_octaves), false))
        mend_strip(from, d, outputs, out, pitch);
}

INLINE void gaussians_of_strip(source *from, const strip_draws d, vf *out, const size_t pitch)
{
    start_seeder(&from->seeder, &d);
    const size_t end = d.first + d.count;
    vu seeds[4 * SEEDED];
    strip_draws piece = d;
    for (size_t run = 0; piece.first < end; piece.first += piece.count, run = (run + 1) % SEEDED) {
        const size_t skipped = piece.first % DM_RUN_OUTPUTS;
        const uint32_t position = (uint32_t)(piece.first / DM_RUN_OUTPUTS);
        piece.count = lesser(end - piece.first, DM_RUN_OUTPUTS - skipped);
        if (run == 0 && piece.first + piece.count < end)
            philox(&from->seeder, position, seeds, SEEDED);
        else if (run == 0)
            philox(&from->seeder, position, seeds, 1);
        draw_in_run(from, piece, skip(state_of(seeds + 4 * run), skipped),
                    out + 2 * (piece.first - d.first) * pitch, pitch);
    }
}

INLINE void open_source(source *from, const dm_stream *stream, float variance)
{
    from->stream = stream;
    from->variance = variance;
    fit_lattice(&from->fit, variance);
}

void KERNEL(fast_gaussian)(const dm_gaussian_args *a)
{
    source from;
    open_source(&from, &a->stream, a->variance);
    strip_draws d = {.stream = &a->stream, .first = a->first, .count = a->count};
    for (; d.strip < a->blocks * STRIPS; d.strip++)
        gaussians_of_strip(&from, d, &strip(a->out, d.strip)->f, STRIPS);
}

void KERNEL(packed_fast_gaussians)(const strip_draws *d, float variance, vc *out)
{
    source from;
    open_source(&from, d->stream, variance);
    gaussians_of_strip(&from, *d, (vf *)out, 1);
}

/* ---- Plain arrays ---- */

enum { RUN_VECTORS = DM_RUN_OUTPUTS / WIDTH };

/* A run of a plain array: its row, and the number within that row of its first draw. */
typedef struct {
    size_t row, first;
} plain_run;

INLINE plain_run run_after(plain_run run, size_t row_length)
{
    if (run.first + DM_RUN_OUTPUTS < row_length)
        return (plain_run){.row = run.row, .first = run.first + DM_RUN_OUTPUTS};
    return (plain_run){.row = run.row + 1};
}

/* Writes the outputs of WIDTH runs from `run` on, as along[run][vector]. Within a vector, the
 * outputs are in the order from which store_zipped puts them in order. */
INLINE void make_runs(const source *from, plain_run run, size_t row_length,
                      vu along[WIDTH][RUN_VECTORS])
{
    uint32_t positions[WIDTH], frames_low[WIDTH], frames_high[WIDTH];
    for (size_t lane = 0; lane < WIDTH; lane++, run = run_after(run, row_length)) {
        const uint64_t frame = from->stream->first_frame + run.row;
        positions[lane] = (uint32_t)(run.first / DM_RUN_OUTPUTS);
        frames_low[lane] = (uint32_t)frame;
        frames_high[lane] = (uint32_t)(frame >> 32);
    }
    const lane_counters at = {.position = load_unaligned(positions),
                              .purpose = from->stream->purpose + DM_FOR_SEEDS,
                              .frame_low = load_unaligned(frames_low),
                              .frame_high = load_unaligned(frames_high)};
    vu seeds[4];
    philox_at(&from->seeder, at, seeds);
    sfc32 state = state_of(seeds);
    for (size_t vector = 0; vector < RUN_VECTORS; vector++) {
        vu across[WIDTH];
        UNROLLED (size_t step = 0; step < WIDTH; step++)
            across[step] = next_output(&state);
        UNROLLED (size_t lane = 0; lane < WIDTH; lane += TRANSPOSED) {
            vf columns[TRANSPOSED];
            load_for_zipping((const float *)across + lane, WIDTH, columns);
            UNROLLED (size_t i = 0; i < TRANSPOSED; i++)
                along[lane + i][vector] = (vu)columns[i];
        }
    }
}

/* Replaces the far ones among a run's draws, which are in `out`. */
static void mend_run(const source *from, plain_run run, const vu *outputs, float *out)
{
    for (size_t vector = 0; vector < RUN_VECTORS; vector++)
        for (unsigned lanes = far_outputs(outputs[vector]); lanes; lanes &= lanes - 1) {
            const size_t i = vector * WIDTH + zipped_place((size_t)__builtin_ctz(lanes));
            const vc z = far_draw(from, from->stream->first_frame + run.row, run.first + i);
            out[2 * i] = z.re[0];
            out[2 * i + 1] = z.im[0];
        }
}

/* Writes a whole run's Gaussians. */
INLINE void turn_run(const source *from, const vu *outputs, const vf *power, float *out)
{
    for (size_t at = 0; at < RUN_VECTORS; at += BATCH) {
        vc z[BATCH];
        lattice_turn(&from->fit, outputs + at, power + at, z, BATCH);
        UNROLLED (size_t i = 0; i < BATCH; i++)
            store_zipped(out + 2 * (at + i) * WIDTH, z[i].re, z[i].im);
    }
}

/* Draws WIDTH runs from `run` on, or as many as the array has left, and returns the run after. */
INLINE plain_run draw_runs(const source *from, const dm_plain_gaussian_args *a, plain_run run)
{
    vu outputs[WIDTH][RUN_VECTORS], most_octaves = splat_u(0);
    vf power[WIDTH][RUN_VECTORS];
    make_runs(from, run, a->count, outputs);
    for (size_t at = 0; at < DM_RUN_OUTPUTS; at += BATCH)
        lattice_powers(&from->fit, &outputs[at / RUN_VECTORS][at % RUN_VECTORS],
                       &power[at / RUN_VECTORS][at % RUN_VECTORS], &most_octaves, BATCH);
    const bool has_far = far_lanes(most_octaves);
    for (size_t i = 0; i < WIDTH && run.row < a->frames; i++, run = run_after(run, a->count)) {
        float *out = a->out + 2 * (run.row * a->count + run.first), spare[2 * DM_RUN_OUTPUTS];
        const bool whole = run.first + DM_RUN_OUTPUTS <= a->count;
        turn_run(from, outputs[i], power[i], whole ? out : spare);
        if (has_far)
            mend_run(from, run, outputs[i], whole ? out : spare);
        if (!whole)
            memcpy(out, spare, 2 * (a->count - run.first) * sizeof *out);
    }
    return run;
}

void KERNEL(fast_plain_gaussian)(const dm_plain_gaussian_args *args)
{
    const dm_plain_gaussian_args a = *args;
    source from;
    open_source(&from, &a.stream, a.variance);
    start(&from.seeder, &a.stream, 0);
    for (plain_run run = {0}; run.row < a.frames && a.count;)
        run = draw_runs(&from, &a, run);
}
