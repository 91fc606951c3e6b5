/* The band, the frame and the frequency response of an OFDM link. */
#include "core/base/option.h"
#include "core/link/frame/frame.h"
#include "core/link/order/build.h"

#include <math.h>
#include <stdlib.h>

enum {
    DATA_SYMBOLS = 8,      /* the data symbols of a frame that is differential in time */
    MAX_SAMPLES = 1 << 17, /* the limit of subcarriers times receive antennas */
};
enum { FREQUENCY_DOMAIN, TIME_DOMAIN, DOMAINS };

static const double DEFAULT_SPACING_HZ = 312.5e3;

const char *dm_domain_name(size_t index)
{
    static const char *const names[] = {[FREQUENCY_DOMAIN] = "freq", [TIME_DOMAIN] = "time"};
    return index < DOMAINS ? names[index] : NULL;
}

static void apply_defaults(dm_link_options *o, dm_band_defaults defaults)
{
    if (!o->subcarriers)
        o->subcarriers = defaults.subcarriers;
    if (!o->fft)
        o->fft = o->subcarriers;
    if (o->bandwidth_hz == 0)
        o->bandwidth_hz =
            defaults.bandwidth_hz > 0 ? defaults.bandwidth_hz : o->fft * DEFAULT_SPACING_HZ;
    if (!o->profile && !o->gains)
        o->profile = defaults.profile;
    if (!o->domain)
        o->domain = dm_domain_name(FREQUENCY_DOMAIN);
}

/* A user's gains are those of the subcarriers themselves, whatever their spacing and their prefix.
 */
static void forget_spacing(dm_link *link, dm_link_options *o)
{
    if (o->bandwidth_hz != 0 || o->fft || o->cp || o->has_cp)
        dm_warn(&link->warnings, "--bandwidth, --fft and --cp have no effect with --gains");
    o->bandwidth_hz = 0;
    o->fft = o->cp = 0;
    o->has_cp = false;
}

dm_status dm_ofdm_set_band(dm_link *link, dm_link_options *o, dm_band_defaults defaults,
                           dm_error *error)
{
    if (o->gains)
        forget_spacing(link, o);
    apply_defaults(o, defaults);
    if ((size_t)o->subcarriers * link->rx > MAX_SAMPLES)
        return DM_REFUSE(error, "--subcarriers times --rx is %zu, and the limit is %d",
                         (size_t)o->subcarriers * link->rx, MAX_SAMPLES);
    if (o->fft < o->subcarriers)
        return DM_REFUSE(error, "--fft: %d is not from %d (--subcarriers) to %d", o->fft,
                         o->subcarriers, DM_MAX_SPACING_FFT);
    link->ofdm = calloc(1, sizeof *link->ofdm);
    if (!link->ofdm)
        return DM_OUT_OF_MEMORY(error);
    *link->ofdm = (dm_ofdm){.subcarriers = (size_t)o->subcarriers,
                            .fft = (size_t)o->fft,
                            .bandwidth_hz = o->bandwidth_hz};
    dm_format(link->channel_label, sizeof link->channel_label, "%d subcarriers, %s", o->subcarriers,
              o->gains ? "own gains" : o->profile);
    link->channel.instants_in_matrix = 1;
    if (o->gains) {
        link->channel.profile.count = 1;
        link->channel.profile.paths[0].power = 1;
        return DM_OK;
    }
    if (o->delay_spread_s > 0)
        dm_link_needs_file_version(link, 2);
    const dm_profile_request request = {.input = dm_link_input(o, o->profile),
                                        .bandwidth_hz = o->bandwidth_hz,
                                        .delay_spread_s = o->delay_spread_s};
    return dm_profile_load(request, &link->channel.profile, &link->warnings, error);
}

dm_status dm_ofdm_lay_out_fully(dm_link *link, dm_direction direction, dm_error *error)
{
    const bool along_time = direction == DM_ALONG_TIME;
    dm_ofdm *ofdm = link->ofdm;
    const size_t length = (size_t)link->code->book.entries;
    if (ofdm->subcarriers % length)
        return DM_REFUSE(error, "--code: its length, %zu, does not divide the %zu --subcarriers",
                         length, ofdm->subcarriers);
    ofdm->along_time = along_time;
    ofdm->slots = link->tx;
    ofdm->tones = ofdm->subcarriers;
    ofdm->words = ofdm->subcarriers / length;
    ofdm->response_groups = ofdm->subcarriers;
    ofdm->response_width = link->tx;
    const size_t data_steps = DATA_SYMBOLS / ofdm->slots;
    link->steps = along_time ? link->references + data_steps : 1;
    const size_t data = along_time ? data_steps * ofdm->words : ofdm->words - link->references;
    if (!data)
        return DM_REFUSE(error,
                         "--subcarriers: a code of length %zu needs at least %zu here, since the "
                         "first group is the reference",
                         length, 2 * length);
    dm_set_data(link, data);
    return DM_OK;
}

static dm_status tabulate_phasors(dm_link *link, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const size_t rows = ofdm->response_groups * ofdm->response_width,
                 paths = link->channel.profile.count;
    ofdm->phasors = malloc(2 * rows * paths * sizeof(float));
    if (!ofdm->phasors)
        return DM_OUT_OF_MEMORY(error);
    for (size_t row = 0; row < rows; row++) {
        const double hz = dm_ofdm_frequency(link, row / (rows / ofdm->tones)) * ofdm->bandwidth_hz /
                          (double)ofdm->fft;
        for (size_t p = 0; p < paths; p++) {
            const dm_path *path = &link->channel.profile.paths[p];
            const double angle = -2 * M_PI * fmod(hz * path->delay_s, 1);
            ofdm->phasors[2 * (row * paths + p)] = (float)(sqrt(path->power) * cos(angle));
            ofdm->phasors[2 * (row * paths + p) + 1] = (float)(sqrt(path->power) * sin(angle));
        }
    }
    return DM_OK;
}

static dm_status set_oscillators(dm_link *link, const dm_link_options *o, bool in_time,
                                 dm_error *error)
{
    dm_set_oscillators(link, o, link->ofdm->fft);
    if (dm_link_oscillates(link) && !in_time)
        return DM_REFUSE(error,
                         "%s on an OFDM link needs --domain time, since it turns every sample and "
                         "so mixes the subcarriers",
                         o->frequency_offset != 0 ? "--frequency-offset" : "--phase-noise");
    if (o->phase_noise_rad != 0)
        dm_link_allow_only(link, 0, "--phase-noise, in --domain time");
    if (o->frequency_offset != 0)
        dm_link_allow_only(link, 0, "--frequency-offset on an OFDM link, in --domain time");
    return DM_OK;
}

static dm_status finish_own(dm_link *link, dm_link_options *o, dm_error *error)
{
    o->bandwidth_hz = 0;
    o->fft = 0;
    link->ofdm->ticks = 1;
    return dm_set_own_gains(link, o, error);
}

static dm_status finish_drawn(dm_link *link, dm_link_options *o, bool in_time, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    DM_TRY(dm_time_domain_set_up(link, o, in_time, error));
    DM_TRY(dm_set_doppler(link, o, (double)(ofdm->fft + ofdm->cp) / ofdm->bandwidth_hz, error));
    o->cp = in_time ? (int)ofdm->cp : 0;
    o->has_cp = in_time;

    ofdm->ticks = in_time ? ofdm->fft + ofdm->cp : 1;
    const double per_tick = link->channel.doppler / (double)ofdm->ticks;
    DM_TRY(dm_set_scattering(link, o, error));
    DM_TRY(dm_fading_clarke(link->steps * ofdm->slots * ofdm->ticks, per_tick,
                            &link->channel.fading, error));
    DM_TRY(dm_channel_finish(&link->channel, per_tick, error));
    DM_TRY(dm_tap_response_set_up(link, error));
    return tabulate_phasors(link, error);
}

dm_status dm_ofdm_finish(dm_link *link, dm_link_options *o, dm_error *error)
{
    const dm_ofdm *ofdm = link->ofdm;
    int domain;
    DM_TRY(dm_choose_name("--domain", o->domain, dm_domain_name, &domain, error));
    const bool in_time = domain == TIME_DOMAIN;
    if (o->gains && in_time)
        return DM_REFUSE(error, "--domain time does not apply with --gains, which are the gains of "
                                "subcarriers and not of paths");
    DM_TRY(set_oscillators(link, o, in_time, error));
    const size_t data_steps = ofdm->along_time ? link->steps - link->references : 1;
    dm_set_rate(link, data_steps * ofdm->slots * ofdm->tones);
    return o->gains ? finish_own(link, o, error) : finish_drawn(link, o, in_time, error);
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
    dm_tap_response_free(&ofdm->taps);
    free(ofdm->phasors);
    free(ofdm);
}
