/* What the files of the CPU's fused links share. link_frame.h has the links' loop. */
#ifndef DM_LINK_H
#define DM_LINK_H

#define DM_PACKED_ROWS
#include "kernels_cpu/simd.h"

/* Each family's function runs a link of that family, and returns false for a code that it does not
 * cover. */
PAGE_ALIGNED bool KERNEL(cyclic_link)(const dm_link_args *a);
PAGE_ALIGNED bool KERNEL(alamouti_link)(const dm_link_args *a);
PAGE_ALIGNED bool KERNEL(weyl_link)(const dm_link_args *a);

/* Decides a word of the 8x8 Weyl code of rate 1, as the weyl kernel does. It is faster if every
 * lane expects the identity, and is right to. */
PAGE_ALIGNED vu KERNEL(link_decide_8x8)(const vrow *earlier, const vrow *later, size_t rx,
                                        vu expected);

/* Returns a bit for each of `count` matrices of the 8x8 Weyl code of rate 1, from `first` on, whose
 * decision is known without a search to be the identity in every lane. */
PAGE_ALIGNED uint64_t KERNEL(link_screen_8x8)(const dm_link_args *a, const vrow *first,
                                              size_t count);

/* The steps of a frame from `first` on, which a link has in the cache at once. */
typedef struct {
    size_t first, count;
} segment;

/* Writes the channel of a segment to out[step][slot][antenna], from the frame's draws. With `adds`,
 * it adds the channel to what `out` holds. */
PAGE_ALIGNED void KERNEL(link_channel)(const dm_link_args *a, const vc *draws, segment steps,
                                       bool adds, vc *out);

#endif
