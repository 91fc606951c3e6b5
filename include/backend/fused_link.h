/* The arguments of a fused link, which is a back end's optional run_link kernel. */
#ifndef DM_BACKEND_FUSED_LINK_H
#define DM_BACKEND_FUSED_LINK_H

#include "backend/kernels.h"

/* A fused link takes frames from their random draws to their tallies in one kernel, with the counts
 * that the staged kernels give. Each frame is one sequence of `steps` matrices. A flat link sets
 * `rank` and `weights`. A DSFM link sets `paths` and `phasors`, as the response kernel takes them,
 * and each of its steps is a group of subcarriers. */
typedef struct DM_NAMED {
    size_t blocks, steps, tx, rx;
    dm_codebook code;
    dm_stream words, channel, noise;
    float noise_variance;
    const uint8_t *active; /* [steps]: which steps carry data; NULL if all do */

    size_t rank;
    const float *weights; /* [steps][rank]: the fading process, as the synthesis kernel takes it */
    size_t paths;
    const float *phasors;

    size_t references; /* the first steps, which carry no data; 1 without decision feedback */
    /* [steps][references]: the real weights with which decision feedback predicts a step's channel
     * from the matrices before it, the oldest first. It is NULL for the plain detector. */
    const float *taps;

    /* Only a host back end reads these: its dm_link_memory_rows of working memory, and what the
     * detect kernels keep from call to call. */
    dm_row *memory;
    dm_backoff *tries;

    /* A GPU reads these in place of `weights` and `phasors`. They hold the same numbers, as
     * [rank / 4][steps][4] with zeros past the rank, and as [steps][paths][entries]. */
    const float *weight_quads, *group_phasors;
    /* Unless this is NULL, a GPU stores here the fewest blocks that keep all of it at work. */
    size_t *filling_blocks;

    size_t first_block;
    int shift;
    dm_tally *tallies;
} dm_link_args;

/* A host back end works on a segment of a frame at a time. A segment has at most
 * DM_SEGMENT_SAMPLES samples, or DM_SEGMENT_STEPS matrices if those are more. */
enum { DM_SEGMENT_SAMPLES = 256, DM_SEGMENT_STEPS = 6 };

/* The complex samples of one received matrix. */
static inline size_t dm_link_matrix_size(const dm_link_args *a)
{
    return (size_t)a->code.slots * a->rx;
}

/* The complex draws that a frame's channel is made from. */
static inline size_t dm_link_channel_draws(const dm_link_args *a)
{
    return a->tx * a->rx * (a->paths ? a->paths : a->rank);
}

/* The memory holds the channel's draws, a segment's gains and samples, the matrices before the
 * segment, and decision feedback's prediction. */
static inline size_t dm_link_memory_rows(const dm_link_args *a)
{
    const size_t size = dm_link_matrix_size(a);
    const size_t segment = DM_SEGMENT_SAMPLES + DM_SEGMENT_STEPS * size;
    return 2 * (dm_link_channel_draws(a) + 2 * segment + (a->references + 1) * size);
}

#endif
