/* Decision feedback in a fused link, for the family that link_family.h describes. The receiver is
 * that of core/link/chain/feedback.c. Here the samples themselves are its history: each received
 * matrix has the product of the decisions taken off in place. */
#ifndef DM_LINK_FEEDBACK_H
#define DM_LINK_FEEDBACK_H

#include "kernels_cpu/link_family.h"
#include "kernels_cpu/link_strip.h"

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

/* Decides a segment with feedback, and returns the bits in which any decision differs from the
 * expected word. *x is the product of the decisions so far, and each received matrix has it taken
 * off once that matrix is decided. */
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

#endif
