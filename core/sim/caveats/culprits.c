#include "core/sim/caveats/culprits.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    MOST_BINS = 1 << 16,           /* more entries than this share their bins */
    ENOUGH_ERROR_FRAMES = 1 << 18, /* frames in error after these are not added */
    LEAST_ERROR_FRAMES = 16,
    FEW = 10, /* the most entries that count as a few */
};

struct dm_culprits {
    size_t entries, bins;
    _Atomic float noise_variance;
    _Atomic uint64_t error_frames;
    _Atomic uint64_t errors[];
};

dm_culprits *dm_culprits_create(const dm_gains *gains)
{
    const size_t bins = dm_min(gains->entries, MOST_BINS);
    dm_culprits *culprits = calloc(1, sizeof *culprits + bins * sizeof *culprits->errors);
    if (culprits) {
        culprits->entries = gains->entries;
        culprits->bins = bins;
    }
    return culprits;
}

void dm_culprits_begin(dm_culprits *culprits, float noise_variance)
{
    for (size_t bin = 0; bin < culprits->bins; bin++)
        atomic_store_explicit(&culprits->errors[bin], 0, memory_order_relaxed);
    culprits->error_frames = 0;
    culprits->noise_variance = noise_variance;
}

/* Returns each frame's errors on the host, or NULL after a failure, which the device remembers. */
static const dm_cell *errors_on_host(dm_chain *chain)
{
    dm_device *device = &chain->device;
    const size_t bytes = chain->frames.blocks * sizeof(dm_row);
    if (dm_device_is_host(device))
        return chain->errors.rows->lane;
    dm_cell *errors = dm_device_scratch(device, bytes);
    device->exhausted |= !errors;
    if (errors)
        dm_device_download(device, errors, chain->errors.rows, bytes);
    return dm_device_finish(device, NULL) == DM_OK ? errors : NULL;
}

void dm_culprits_add(dm_culprits *culprits, dm_chain *chain)
{
    const dm_frames *frames = &chain->frames;
    if (frames->noise_variance != culprits->noise_variance ||
        culprits->error_frames >= ENOUGH_ERROR_FRAMES)
        return;
    const dm_cell *errors = errors_on_host(chain);
    uint64_t error_frames = 0;
    for (size_t f = 0; errors && f < frames->blocks * DM_LANES; f++) {
        if (!errors[f].u)
            continue;
        const size_t entry = dm_frame_at(&frames->stream, f) % culprits->entries;
        culprits->errors[entry % culprits->bins] += errors[f].u;
        error_frames++;
    }
    if (error_frames)
        culprits->error_frames += error_frames;
}

/* Puts a number into a list of the `count` greatest so far, which is in descending order. */
static void keep_if_great(uint64_t *greatest, size_t count, uint64_t number)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t lesser = dm_min(greatest[i], number);
        greatest[i] = dm_max(greatest[i], number);
        number = lesser;
    }
}

/* "A few" are also at most a quarter of the entries, and an eighth of the frames in error. More
 * than that would hold most of the errors even if all channels were alike. */
dm_finding dm_culprits_finding(const dm_culprits *culprits)
{
    const uint64_t error_frames = culprits->error_frames;
    if (error_frames < LEAST_ERROR_FRAMES)
        return DM_TOO_FEW_ERRORS_TO_TELL;
    const size_t few = dm_min(FEW, dm_min(culprits->entries / 4, error_frames / 8));
    uint64_t greatest[FEW] = {0}, total = 0, of_the_few = 0;
    for (size_t bin = 0; bin < culprits->bins; bin++) {
        const uint64_t errors = culprits->errors[bin];
        total += errors;
        keep_if_great(greatest, few, errors);
    }
    for (size_t i = 0; i < few; i++)
        of_the_few += greatest[i];
    return 2 * of_the_few > total ? DM_FEW_CULPRITS : DM_MANY_CULPRITS;
}
