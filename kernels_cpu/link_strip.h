/* The working memory of a fused link's strip of frames, and the draws that fill that memory. */
#ifndef DM_LINK_STRIP_H
#define DM_LINK_STRIP_H

#include "kernels_cpu/link.h"

#include "kernels_cpu/draws.h"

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

#endif
