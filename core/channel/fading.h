/* A fading process, as real weights[times][rank] on independent draws, and its limits. */
#ifndef DM_CORE_CHANNEL_FADING_H
#define DM_CORE_CHANNEL_FADING_H

#include "core/base/util.h"
#include "diffmimo/kernels.h"

enum { DM_MAX_COHERENCE = 1000000, DM_MAX_HALF_WIDTH = 4096 };
/* A Clarke process is short if it has at most DM_MAX_RANK instants, or else spans at most
 * DM_MAX_DOPPLER_CYCLES cycles of its Doppler frequency. Any other is long, and is a sum of tones.
 */
enum { DM_MAX_RANK = 64, DM_MAX_DOPPLER_CYCLES = 16 };

struct dm_fading {
    size_t times, rank;
    /* A long process may have too many weights to hold. This is then its Doppler frequency in
     * cycles per instant, and otherwise it is 0. */
    double unlisted_doppler;
    float weights[];
};

/* The instants at which a link needs its fading: `count` of them, with `per_unit` in one interval
 * of sinc interpolation, or in the time that Clarke's `doppler` is given for. */
typedef struct {
    size_t count, per_unit;
} dm_instants;

/* Makes sinc interpolation from the start of an interval on. The instants may reach into the first
 * half of the next interval. */
dm_status dm_sinc_process(dm_instants instants, int half_width, dm_fading **fading,
                          dm_error *error);
/* Makes Clarke's process with all of its weights, however many those are. */
dm_status dm_clarke_process(dm_instants instants, double doppler, dm_fading **fading,
                            dm_error *error);

#endif
