/* The two random streams, from which every frame draws. docs/formats.md specifies both.
 *
 * A frame has a sequence of 32-bit outputs for each purpose, and any part of that sequence can be
 * made without the parts before it. So any thread or machine can make any frame. */
#ifndef DM_BACKEND_STREAM_H
#define DM_BACKEND_STREAM_H

#include "backend/tile.h"

typedef enum {
    /* Outputs 4 p to 4 p + 3 are those of Philox4x32-10, with the seed as its key and the counter
     * (p, purpose, frame low, frame high). Two outputs make a Gaussian. */
    DM_PHILOX,
    /* The outputs come from SFC32 in runs, and Philox gives each run its state. One output makes a
     * Gaussian. */
    DM_FAST,
} dm_generator;

enum { DM_GENERATORS = 2 };

/* The random numbers of a tile's frames. Lane i of block b is the frame
 * first_frame + b * block_step + i. Both first_frame and block_step are multiples of 16. */
typedef struct DM_NAMED {
    uint64_t seed, first_frame, block_step;
    uint32_t purpose; /* what the numbers are for; below DM_PURPOSES */
    dm_generator generator;
} dm_stream;

/* The frame that stands at `place` in a tile. */
DM_INLINE uint64_t dm_frame_at(const dm_stream *stream, size_t place)
{
    return stream->first_frame + place / DM_LANES * stream->block_step + place % DM_LANES;
}

enum {
    DM_PURPOSES = 1 << 28,
    /* The fast stream adds these to a purpose where it calls Philox, and so shares no call with the
     * other stream. The sums stay below 2^30, which is as far as cuRAND's offset reaches. */
    DM_FOR_SEEDS = DM_PURPOSES,
    DM_FOR_FAR_DRAWS = 2 * DM_PURPOSES,

    DM_RUN_OUTPUTS = 64, /* the outputs in one run of SFC32 */
    /* A fast Gaussian is far if its output, as a signed number, is at most 2^DM_FAR_BITS in
     * magnitude. So few outputs would draw the tail coarsely, and Philox draws it in their place.
     */
    DM_FAR_BITS = 17,
};

/* A fast Gaussian's angle comes from its output times this number, which is 2^32 over the golden
 * ratio. The radii and angles of all outputs thus form an even lattice. */
#define DM_GOLDEN_STEP 0x9E3779B9U
/* The least |z|^2 / variance of a far draw, which is -ln((2^DM_FAR_BITS + 1/2) / 2^31). */
#define DM_FAR_POWER 9.70405671F

#endif
