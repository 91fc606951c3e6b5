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
#include "kernels_cpu/link_family.h"
#include "kernels_cpu/link_feedback.h"
#include "kernels_cpu/link_strip.h"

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

/* The XOR of a frame's words before `step`, without the first word, which is not sent. */
typedef struct {
    size_t step;
    vu words;
} word_history;

/* Brings the XOR of the earlier words up to `step`, where a segment begins. */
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
