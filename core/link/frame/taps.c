/* Where every delay is a whole number of samples, a channel's frequency response is the FFT of its
 * taps. With many paths, that is far less work than a sum over the paths at each tone. */
#include "core/link/frame/frame.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_BINS = 1 << 19 }; /* over all pairs of antennas, to bound a tile's memory */

/* A delay that is this many samples from a whole number turns no tone by more than 1e-8 radians. */
static const double ON_GRID = 3e-9;

static bool is_fft_faster(const dm_link *link)
{
    const dm_ofdm *o = link->ofdm;
    const size_t rows_of_antenna = o->response_groups * o->response_width / link->tx;
    const size_t summing = 4 * rows_of_antenna * link->channel.profile.count;
    const size_t transforming = o->fft * (6 * (size_t)dm_log2(o->fft) + 40);
    return transforming < summing;
}

/* Fills path_at[fft] with the path that each tap carries, or -1. Returns false if a delay is no
 * whole number of samples, or if two paths fall on one tap. */
static bool place_paths(const dm_link *link, int32_t *path_at)
{
    const dm_ofdm *o = link->ofdm;
    for (size_t tap = 0; tap < o->fft; tap++)
        path_at[tap] = -1;
    for (size_t p = 0; p < link->channel.profile.count; p++) {
        const double samples = link->channel.profile.paths[p].delay_s * o->bandwidth_hz;
        if (!(samples >= 0 && samples < (double)o->fft - 0.5) ||
            fabs(samples - round(samples)) > ON_GRID || path_at[lround(samples)] >= 0)
            return false;
        path_at[lround(samples)] = (int32_t)p;
    }
    return true;
}

static void fill_tables(const dm_link *link, const int32_t *path_at)
{
    const dm_ofdm *o = link->ofdm;
    const dm_tap_response *t = &o->taps;
    const size_t rx = link->rx, pairs = link->tx * rx;
    const size_t rows = o->response_groups * o->response_width;
    for (size_t p = 0; p < link->channel.profile.count; p++)
        t->amplitudes[2 * p] = (float)sqrt(link->channel.profile.paths[p].power);
    for (size_t pair = 0; pair < pairs; pair++)
        for (size_t tap = 0; tap < o->fft; tap++)
            t->to_taps[pair * o->fft + tap] =
                path_at[tap] < 0 ? -1 : path_at[tap] * (int32_t)pairs + (int32_t)pair;
    for (size_t row = 0; row < rows; row++) {
        const size_t antenna = row % o->response_width / (o->response_width / link->tx);
        const int frequency = dm_ofdm_frequency(link, row / (rows / o->tones));
        const size_t bin = (size_t)(frequency + (int)o->fft) % o->fft;
        for (size_t n = 0; n < rx; n++)
            t->from_bins[row * rx + n] = (int32_t)((antenna * rx + n) * o->fft + bin);
    }
}

dm_status dm_tap_response_set_up(dm_link *link, dm_error *error)
{
    dm_ofdm *o = link->ofdm;
    const size_t bins = link->tx * link->rx * o->fft;
    int32_t path_at[DM_MAX_FFT];
    if (o->time.fft || !dm_fft_supports(o->fft) || bins > MOST_BINS || !is_fft_faster(link) ||
        !place_paths(link, path_at))
        return DM_OK;
    dm_tap_response *t = &o->taps;
    t->amplitudes = calloc(2 * link->channel.profile.count, sizeof *t->amplitudes);
    t->to_taps = malloc(bins * sizeof *t->to_taps);
    t->from_bins = malloc(o->response_groups * o->response_width * link->rx * sizeof *t->from_bins);
    if (!t->amplitudes || !t->to_taps || !t->from_bins)
        return DM_OUT_OF_MEMORY(error);
    fill_tables(link, path_at);
    /* A fused link sums the paths at each tone. */
    dm_link_allow_only(link, DM_SAMPLED | DM_BOUNDED, "a profile of so many paths");
    return dm_fft_create(o->fft, &t->fft, error);
}

void dm_tap_response_free(dm_tap_response *taps)
{
    dm_fft_free(taps->fft);
    free(taps->amplitudes);
    free(taps->to_taps);
    free(taps->from_bins);
}
