/* The draws of one strip, as the fused links ask for them, and the calls by which random.c hands
 * the fast stream over to fast_random.c. */
#ifndef DM_DRAWS_H
#define DM_DRAWS_H

#include "kernels_cpu/simd.h"

/* A request for `count` words or Gaussians of a strip's frames, from number `first` on. */
typedef struct {
    const dm_stream *stream;
    size_t strip, first, count;
} strip_draws;

/* packed_words and packed_gaussians give what the words and gaussian kernels give, but packed: with
 * no gaps between vectors. */
PAGE_ALIGNED void KERNEL(packed_words)(const strip_draws *draws, int bits, vu *out);
PAGE_ALIGNED void KERNEL(packed_gaussians)(const strip_draws *draws, float variance, vc *out);

PAGE_ALIGNED void KERNEL(fast_words)(const dm_words_args *a);
PAGE_ALIGNED void KERNEL(fast_gaussian)(const dm_gaussian_args *a);
PAGE_ALIGNED void KERNEL(fast_plain_gaussian)(const dm_plain_gaussian_args *a);
PAGE_ALIGNED void KERNEL(packed_fast_words)(const strip_draws *draws, int bits, vu *out);
PAGE_ALIGNED void KERNEL(packed_fast_gaussians)(const strip_draws *draws, float variance, vc *out);

/* c_put and c_get reach an array of complex numbers whose vectors are `pitch` vectors apart. That
 * is STRIPS in a tile, and 1 in a packed array. */
INLINE void c_put(vf *array, size_t pitch, size_t index, vc z)
{
    array[2 * index * pitch] = z.re;
    array[(2 * index + 1) * pitch] = z.im;
}

INLINE vc c_get(const vf *array, size_t pitch, size_t index)
{
    return (vc){array[2 * index * pitch], array[(2 * index + 1) * pitch]};
}

#endif
