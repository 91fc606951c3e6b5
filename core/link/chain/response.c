#include "core/link/chain/response.h"
#include "ref/ref.h"

/* The reference always sums the paths, so that `check` holds the FFT's tables to that sum. */
static bool goes_by_fft(const dm_chain *c)
{
    return c->link->ofdm->taps.fft && c->device.backend != &dm_ref_backend;
}

static size_t bins_of(const dm_link *link)
{
    return link->tx * link->rx * link->ofdm->fft;
}

size_t dm_response_rows_of_taps(const dm_chain *c)
{
    return goes_by_fft(c) ? 2 * bins_of(c->link) : 0;
}

void dm_response_share_tables(dm_chain *c)
{
    dm_device *d = &c->device;
    const dm_ofdm *o = c->link->ofdm;
    const size_t paths = c->link->channel.profile.count, pair = 2 * sizeof(float);
    const size_t rows = o->response_groups * o->response_width;
    if (!goes_by_fft(c)) {
        c->phasors = dm_device_share(d, o->phasors, rows * paths * pair);
        return;
    }
    c->phasors = dm_device_share(d, o->taps.amplitudes, paths * pair);
    c->to_bins = dm_device_share(d, o->taps.to_taps, bins_of(c->link) * sizeof(int32_t));
    c->from_bins = dm_device_share(d, o->taps.from_bins, rows * c->link->rx * sizeof(int32_t));
    dm_chain_share_fft(c, o->taps.fft);
}

static void respond_by_fft(dm_chain *c, size_t first_group, dm_view gains, dm_view out)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t paths = link->channel.profile.count, pairs = link->tx * link->rx;
    /* Each path gets its amplitude, as a tone would that had an antenna and a path to itself. */
    DM_CALL(c, DM_STAGE_CHANNEL, response, .groups = 1, .width = paths, .paths = 1, .tx = paths,
            .rx = pairs, .phasors = c->phasors, .gains = gains, .out = c->spectra);
    DM_CALL(c, DM_STAGE_CHANNEL, remap, .count = bins_of(link), .index = c->to_bins, .scale = 1,
            .in = c->spectra, .out = c->taps);
    DM_CALL(c, DM_STAGE_CHANNEL, fft, .count = pairs, .plan = c->fft, .in = c->taps,
            .out = c->spectra, .out_pitch = o->fft);
    const size_t in_group = o->response_width * link->rx;
    DM_CALL(c, DM_STAGE_CHANNEL, remap, .count = (o->response_groups - first_group) * in_group,
            .index = c->from_bins + first_group * in_group, .scale = 1, .in = c->spectra,
            .out = out);
}

void dm_respond(dm_chain *c, size_t first_group, dm_view gains, dm_view out)
{
    const dm_link *link = c->link;
    const size_t width = link->ofdm->response_width, paths = link->channel.profile.count;
    if (goes_by_fft(c)) {
        respond_by_fft(c, first_group, gains, out);
        return;
    }
    DM_CALL(c, DM_STAGE_CHANNEL, response, .groups = link->ofdm->response_groups - first_group,
            .width = width, .paths = paths, .tx = link->tx, .rx = link->rx,
            .phasors = c->phasors + 2 * first_group * width * paths, .gains = gains, .out = out);
}
