/* The band, the frame and the frequency response of an OFDM link. */
#include "core/link.h"

#include <math.h>
#include <stdlib.h>

enum {
    DATA_SYMBOLS = 8,          /* in a frame that is differential in time */
    MAX_SPACING_FFT = 1 << 20, /* where it only sets the spacing */
    MAX_SAMPLES = 1 << 17,     /* subcarriers times receive antennas */
};

static dm_status settle_band(dm_link *link, const dm_link_options *o, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const bool dsfm = link->scheme == DM_DSFM;
    const int subcarriers = o->subcarriers ? o->subcarriers : dsfm ? 128 : 48;
    const int fft = o->fft ? o->fft : subcarriers;
    if (subcarriers < 1 || subcarriers > DM_MAX_SUBCARRIERS)
        return DM_REFUSE(error, "--subcarriers: %d is not from 1 to %d", subcarriers,
                         DM_MAX_SUBCARRIERS);
    if ((size_t)subcarriers * link->rx > MAX_SAMPLES)
        return DM_REFUSE(error, "--subcarriers times --rx is %zu, and the limit is %d",
                         (size_t)subcarriers * link->rx, MAX_SAMPLES);
    if (fft < subcarriers || fft > MAX_SPACING_FFT)
        return DM_REFUSE(error, "--fft: %d is not from %d (--subcarriers) to %d", fft, subcarriers,
                         MAX_SPACING_FFT);
    ofdm->subcarriers = (size_t)subcarriers;
    ofdm->fft = (size_t)fft;
    ofdm->bandwidth_hz = o->bandwidth_hz != 0 ? o->bandwidth_hz : dsfm ? 1e6 : fft * 312.5e3;
    if (!(ofdm->bandwidth_hz >= 1 && ofdm->bandwidth_hz <= 1e12))
        return DM_REFUSE(error, "--bandwidth: %g Hz is not from 1 Hz to 1000 GHz",
                         ofdm->bandwidth_hz);
    const char *profile = o->profile ? o->profile : dsfm ? "tu6" : "uniform:3";
    dm_format(ofdm->profile_name, sizeof ofdm->profile_name, "%s", profile);
    return dm_profile_load(profile, ofdm->bandwidth_hz, &ofdm->profile, error);
}

/* Sets the frame, and gives the words in it that carry data. */
static dm_status settle_dsfm(dm_link *link, const dm_link_options *o, size_t *data, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const size_t lanes = (size_t)link->code->book.entries, groups = ofdm->subcarriers / lanes;
    const char *name = o->order ? o->order : "smooth";
    if (o->prune && o->coherent)
        return DM_REFUSE(error, "--prune does not apply with --coherent, which takes no steps");
    if (groups < 2)
        return DM_REFUSE(error,
                         "--subcarriers: a code of %zu lanes needs at least %zu, for a "
                         "reference and one step",
                         lanes, 2 * lanes);
    ofdm->order = (dm_order){.subcarriers = ofdm->subcarriers,
                             .groups = groups,
                             .lanes = lanes,
                             .gamma = lanes / link->tx};
    DM_TRY(dm_order_build(&ofdm->order, name, &ofdm->profile,
                          ofdm->bandwidth_hz / (double)ofdm->fft, o->order_seed, error));
    dm_format(ofdm->order_name, sizeof ofdm->order_name, "%s",
              dm_order_is_built_in(name) ? name : "file");
    ofdm->prune = o->prune;
    ofdm->coherent = o->coherent;
    ofdm->slots = link->steps = 1;
    ofdm->words = ofdm->response_groups = groups;
    ofdm->response_width = lanes;
    ofdm->tones = groups * lanes;
    *data = o->coherent ? groups : o->prune ? ofdm->order.smooth_steps : groups - 1;
    if (!*data)
        return DM_REFUSE(error,
                         "--prune: no step of this order is at the least mismatch, %g, so "
                         "nothing would be sent; try --order smooth",
                         ofdm->order.least);
    return DM_OK;
}

/* Alamouti and DPSK, where every antenna sends on every subcarrier. */
static dm_status settle_full(dm_link *link, size_t *data, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const size_t length = (size_t)link->code->book.entries;
    if (ofdm->subcarriers % length)
        return DM_REFUSE(error, "--code: its length, %zu, does not divide the %zu --subcarriers",
                         length, ofdm->subcarriers);
    ofdm->along_time = link->scheme != DM_ALAMOUTI_SF;
    ofdm->slots = ofdm->response_width = link->tx;
    ofdm->tones = ofdm->response_groups = ofdm->subcarriers;
    ofdm->words = ofdm->subcarriers / length;
    link->steps = ofdm->along_time ? 1 + DATA_SYMBOLS / ofdm->slots : 1;
    *data = ofdm->along_time ? (link->steps - 1) * ofdm->words : ofdm->words - 1;
    if (!*data)
        return DM_REFUSE(error,
                         "--subcarriers: alamouti-sf with a code of length %zu needs at least "
                         "%zu, since the first group is the reference",
                         length, 2 * length);
    return DM_OK;
}

static dm_status tabulate_phasors(dm_link *link, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const size_t rows = ofdm->response_groups * ofdm->response_width, paths = ofdm->profile.count;
    ofdm->phasors = malloc(2 * rows * paths * sizeof(float));
    if (!ofdm->phasors)
        return DM_OUT_OF_MEMORY(error);
    for (size_t row = 0; row < rows; row++) {
        const double hz = dm_ofdm_frequency(ofdm, row / (rows / ofdm->tones)) * ofdm->bandwidth_hz /
                          (double)ofdm->fft;
        for (size_t p = 0; p < paths; p++) {
            const dm_path *path = &ofdm->profile.paths[p];
            const double angle = -2 * M_PI * fmod(hz * path->delay_s, 1);
            ofdm->phasors[2 * (row * paths + p)] = (float)(sqrt(path->power) * cos(angle));
            ofdm->phasors[2 * (row * paths + p) + 1] = (float)(sqrt(path->power) * sin(angle));
        }
    }
    return DM_OK;
}

dm_status dm_link_settle_ofdm(dm_link *link, const dm_link_options *o, dm_error *error)
{
    int time = 0;
    size_t data;
    dm_ofdm *ofdm = link->ofdm = calloc(1, sizeof *ofdm);
    if (!ofdm)
        return DM_OUT_OF_MEMORY(error);
    if (o->domain)
        DM_TRY(dm_choose("--domain", o->domain, dm_domain_names, &time, error));
    DM_TRY(settle_band(link, o, error));
    DM_TRY(link->scheme == DM_DSFM ? settle_dsfm(link, o, &data, error)
                                   : settle_full(link, &data, error));
    DM_TRY(dm_link_settle_time(link, o, time, error));
    DM_TRY(dm_link_settle_doppler(link, o, (double)(ofdm->fft + ofdm->cp) / ofdm->bandwidth_hz,
                                  error));
    if (link->scheme == DM_DSFM && !time && link->doppler > 0)
        return DM_REFUSE(error, "--doppler and --speed apply to dsfm only with --domain time: its "
                                "channel is drawn anew for each symbol");

    const size_t data_steps = ofdm->along_time ? link->steps - 1 : 1;
    link->bits_per_frame = data * (size_t)link->code->book.bits;
    link->rate = (double)link->bits_per_frame / (double)(data_steps * ofdm->slots * ofdm->tones);
    ofdm->ticks = time ? ofdm->fft + ofdm->cp : 1;
    DM_TRY(dm_fading_clarke(link->steps * ofdm->slots * ofdm->ticks,
                            link->doppler / (double)ofdm->ticks, &link->fading, error));
    return tabulate_phasors(link, error);
}

void dm_ofdm_free(dm_ofdm *ofdm)
{
    if (!ofdm)
        return;
    dm_order_free(&ofdm->order);
    dm_fft_free(ofdm->time.fft);
    free(ofdm->time.filters);
    free(ofdm->time.to_bins);
    free(ofdm->time.from_bins);
    free(ofdm->phasors);
    free(ofdm);
}
