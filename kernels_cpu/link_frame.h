/* The loop of a fused link on the CPU, for the family that link_family.h describes. A strip of
 * frames goes from its draws to its errors a short segment at a time, so its numbers stay in the L1
 * cache, and its sent matrices in registers. Except in decision feedback, the arithmetic is that of
 * the staged kernels, in their order.
 *
 * Where the stream turns the noise and the words form a group, nothing is even sent. The matrices
 * H + W are decided as they are, which gives each decision relative to the sent word, and words are
 * drawn only where a decision is not the identity. */
#ifndef DM_LINK_FRAME_H
#define DM_LINK_FRAME_H

#include "kernels_cpu/count.h"
#include "kernels_cpu/draws.h"
#include "kernels_cpu/link_family.h"

/* A strip of frames on its way through the link. */
typedef struct {
    const dm_link_args *link;
    size_t strip;
    size_t matrix_rows, longest_segment;
    bool turns_noise, sends_words;
    vrow *draws, *gains, *predicted;
    vrow *samples; /* the segment's matrices; the link's `references` before them lie in front */
    vu *words, *decided; /* [step of the segment] */
} frames;

/* A segment of a power of two of steps mostly starts where a run of the fast stream starts. */
INLINE size_t steps_in_segment(size_t matrix_size)
{
    const size_t fitting = DM_SEGMENT_SAMPLES / (WIDTH > 8 ? 2 : 1) / matrix_size;
    if (fitting <= DM_SEGMENT_STEPS)
        return DM_SEGMENT_STEPS;
    return (size_t)1 << (63 - __builtin_clzll(fitting));
}

INLINE frames lay_out(const dm_link_args *a, size_t matrix_size)
{
    frames f = {.link = a,
                .matrix_rows = 2 * matrix_size,
                .longest_segment = steps_in_segment(matrix_size),
                .draws = (vrow *)a->memory};
    f.predicted = f.draws + 2 * dm_link_channel_draws(a);
    f.samples = f.predicted + (1 + a->references) * f.matrix_rows;
    f.gains = f.samples + f.longest_segment * f.matrix_rows;
    return f;
}

INLINE void draw_words(const frames *f, segment steps)
{
    const strip_draws request = {
        .stream = &f->link->words, .strip = f->strip, .first = steps.first, .count = steps.count};
    KERNEL(packed_words)(&request, f->link->code.bits, f->words);
}

INLINE void draw_channel(const frames *f)
{
    const strip_draws request = {
        .stream = &f->link->channel, .strip = f->strip, .count = dm_link_channel_draws(f->link)};
    KERNEL(packed_gaussians)(&request, 1, (vc *)f->draws);
}

/* Moves the last matrices of a whole segment to the front of the next. */
INLINE void keep_references(const frames *f)
{
    const size_t rows = f->link->references * f->matrix_rows;
    vrow *front = f->samples - rows;
    memmove(front, front + f->longest_segment * f->matrix_rows, rows * sizeof *front);
}

/* Leaves a segment's noise in the samples, and its channel in the gains. If the noise is turned, it
 * leaves their sum in the samples. */
INLINE void draw_segment(const frames *f, segment steps)
{
    const size_t size = f->matrix_rows / 2;
    const strip_draws request = {.stream = &f->link->noise,
                                 .strip = f->strip,
                                 .first = steps.first * size,
                                 .count = steps.count * size};
    KERNEL(packed_gaussians)(&request, f->link->noise_variance, (vc *)f->samples);
    vrow *channel = f->turns_noise ? f->samples : f->gains;
    KERNEL(link_channel)(f->link, (const vc *)f->draws, steps, f->turns_noise, (vc *)channel);
}

/* Turns a segment's samples into those that are received when its words are sent after `x`. */
INLINE product send(const coder *c, const frames *f, segment steps, product x,
                    const noise_path path, const shape s)
{
    const vrow *channel = path == NOISELESS ? f->samples : f->gains;
    for (size_t i = 0, row = 0; i < steps.count; i++, row += f->matrix_rows) {
        if (steps.first + i > 0)
            x = times_word(c, x, f->words[i], s);
        pass(c, x, channel + row, f->samples + row, path, s);
    }
    return x;
}

/* The place within a segment of its first word of data. */
INLINE size_t first_data(const frames *f, segment steps)
{
    const size_t references = f->link->references;
    return steps.first < references ? lesser(references - steps.first, steps.count) : 0;
}

/* The word that a step should be decided as, which is the identity if nothing is sent. */
INLINE vu expected_word(const frames *f, size_t place)
{
    return f->sends_words ? f->words[place] : splat_u(0);
}

/* Decides each matrix of a segment against the one before it. Returns the bits in which any
 * decision differs from the expected word. */
INLINE vu detect(const coder *c, const frames *f, segment steps, const shape s)
{
    const size_t first = first_data(f, steps);
    uint64_t settled = f->sends_words ? 0
                                      : screen(f->link, f->samples + first * f->matrix_rows,
                                               steps.count - first, s);
    vu surprises = splat_u(0);
    for (size_t i = first; i < steps.count; i++, settled >>= 1) {
        const vrow *later = f->samples + i * f->matrix_rows;
        const vu expected = expected_word(f, i);
        f->decided[i] =
            settled & 1 ? expected : decide(c, later - f->matrix_rows, later, expected, s);
        surprises |= f->decided[i] ^ expected;
    }
    return surprises;
}

/* The matrices that a channel is predicted from: the link's `references`, with the newest apart. */
typedef struct {
    const vrow *oldest, *newest;
} history;

/* Predicts `count` neighbouring gains, from row `row` on. The newest matrix comes last, since only
 * it has to wait for the decision before. */
INLINE void predict_some(const frames *f, const float *taps, history past, size_t row, vrow *out,
                         const size_t count)
{
    const size_t last = f->link->references - 1;
    vc sums[4];
    UNROLLED (size_t i = 0; i < count; i++)
        sums[i] = c_scale(c_load(past.oldest + row, i), splat(taps[0]));
    UNROLLED_IF_SHORT (size_t k = 1; k < last; k++)
        UNROLLED (size_t i = 0; i < count; i++)
            sums[i] = c_scale_add(c_load(past.oldest + k * f->matrix_rows + row, i), splat(taps[k]),
                                  sums[i]);
    UNROLLED (size_t i = 0; i < count; i++)
        c_store(out + row, i,
                c_scale_add(c_load(past.newest + row, i), splat(taps[last]), sums[i]));
}

INLINE void predict(const frames *f, size_t step, history past, vrow *predicted)
{
    const float *taps = f->link->taps + step * f->link->references;
    size_t row = 0;
    for (; row + 8 <= f->matrix_rows; row += 8)
        predict_some(f, taps, past, row, predicted, 4);
    UNROLLED_IF_SHORT (; row < f->matrix_rows; row += 2)
        predict_some(f, taps, past, row, predicted, 1);
}

/* Decides a segment with feedback, and returns what `detect` returns. *x is the product of the
 * decisions so far, and each received matrix has it taken off once that matrix is decided. */
INLINE vu detect_with_feedback(const coder *c, const frames *f, segment steps, product *x,
                               const shape s)
{
    const size_t known_words = first_data(f, steps);
    for (size_t i = steps.first == 0; i < known_words; i++) {
        *x = times_word(c, *x, expected_word(f, i), s);
        take_off(c, *x, f->samples + i * f->matrix_rows, s);
    }
    vu surprises = splat_u(0);
    /* With a single gain, the wait for memory would be most of a step, so its prediction and its
     * newest matrix stay in registers. */
    const bool is_single = s.rx == 1 && slots_of(c, s) == 1;
    vrow *received = f->samples + known_words * f->matrix_rows;
    vrow newest[2] = {received[-2], received[-1]}, single[2];
    vrow *predicted = is_single ? single : f->predicted;
    for (size_t i = known_words; i < steps.count; i++, received += f->matrix_rows) {
        const vu expected = expected_word(f, i);
        const history past = {.oldest = received - f->link->references * f->matrix_rows,
                              .newest = is_single ? newest : received - f->matrix_rows};
        predict(f, steps.first + i, past, predicted);
        const vu word = follow(c, x, predicted, received, expected, s);
        take_off(c, *x, received, s);
        c_store(newest, 0, c_load(received, 0));
        f->decided[i] = word;
        surprises |= word ^ expected;
    }
    return surprises;
}

/* The XOR of a frame's words before `step`, without the first word, which is not sent. */
typedef struct {
    size_t step;
    vu words;
} word_history;

INLINE void catch_up(const frames *f, word_history *before, size_t step)
{
    for (; before->step < step; before->step += f->longest_segment) {
        draw_words(f, (segment){.first = before->step, .count = f->longest_segment});
        for (size_t i = before->step == 0; i < f->longest_segment; i++)
            before->words ^= f->words[i];
    }
}

/* Draws a segment's words, and turns its relative decisions into the words decided on. */
INLINE void make_absolute(const coder *c, const frames *f, segment steps, word_history *before,
                          const shape s)
{
    draw_words(f, steps);
    for (size_t i = first_data(f, steps); i < steps.count; i++) {
        f->decided[i] = absolute_word(c, f->decided[i], f->words[i], before->words, s);
        before->words ^= f->words[i];
    }
    before->step = steps.first + steps.count;
}

/* Counts the bits in which a segment's decisions differ from its words, or without `has_words`
 * from 0. */
INLINE vu wrong_bits(const coder *c, const frames *f, segment steps, bool has_words, const shape s)
{
    const uint8_t *active = f->link->active;
    vu errors = splat_u(0);
    for (size_t i = first_data(f, steps); i < steps.count; i++) {
        const vu wrong = has_words ? (vu)(f->decided[i] ^ f->words[i]) : f->decided[i];
        if (!active || active[steps.first + i])
            errors += ones_among(wrong, bits_of(c, s));
    }
    return errors;
}

/* Returns the bit errors of each of a strip's frames. */
INLINE vu run_strip(const coder *c, const frames *f, dependence errors_need, const shape s)
{
    const dm_link_args *a = f->link;
    product sent = empty_product(c, s), decided = sent;
    word_history before = {0};
    vu errors = splat_u(0);
    draw_channel(f);
    for (segment steps = {0}; steps.first < a->steps; steps.first += steps.count) {
        steps.count = lesser(f->longest_segment, a->steps - steps.first);
        if (steps.first)
            keep_references(f);
        draw_segment(f, steps);
        if (f->sends_words) {
            draw_words(f, steps);
            sent = f->turns_noise ? send(c, f, steps, sent, NOISELESS, s)
                                  : send(c, f, steps, sent, NOISE_ADDED, s);
        }
        const vu surprises =
            a->taps ? detect_with_feedback(c, f, steps, &decided, s) : detect(c, f, steps, s);
        if (!nonzero(surprises))
            continue;
        if (errors_need == ON_EARLIER_WORDS)
            catch_up(f, &before, steps.first);
        if (errors_need == ON_THE_WORD || errors_need == ON_EARLIER_WORDS)
            make_absolute(c, f, steps, &before, s);
        errors += wrong_bits(c, f, steps, errors_need != ON_NOTHING, s);
    }
    return errors;
}

INLINE void run_frames(const dm_link_args *a, const shape s)
{
    if (!a->blocks)
        return;
    coder c;
    open_coder(&c, a, s);
    vu words[DM_SEGMENT_SAMPLES], decided[DM_SEGMENT_SAMPLES];
    frames f = lay_out(a, slots_of(&c, s) * rx_of(&c, s));
    f.words = words;
    f.decided = decided;
    f.turns_noise = dm_turns_noise(&c.code, a->noise.generator);
    const dependence errors_need = f.turns_noise ? errors_depend(&c, a->taps, s) : ON_THE_SAMPLES;
    f.sends_words = errors_need == ON_THE_SAMPLES;
    for (; f.strip < a->blocks * STRIPS; f.strip++) {
        dm_tally *tally = &a->tallies[(a->first_block + f.strip / STRIPS) >> a->shift];
        add_to_tally(tally, run_strip(&c, &f, errors_need, s));
    }
}

#endif
