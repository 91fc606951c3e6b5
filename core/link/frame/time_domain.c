/* The cyclic prefix, the delay filters and the bin maps of an OFDM link. */
#include "core/base/bessel.h"
#include "core/link/frame/frame.h"

#include <math.h>
#include <stdlib.h>

enum { HALF = DM_PATH_TAPS / 2, MAX_BINS = 1 << 17 };

/* The filters are flat to 0.4% within this share of the band, and fall off beyond it. */
static const double FLAT_BAND = 0.8;

static bool is_whole(double samples)
{
    return fabs(samples - round(samples)) < 1e-6;
}

/* Makes the filter of a path's delay: a sinc under a Kaiser window, or a single tap if the delay is
 * a whole number of samples. */
static dm_path_filter delay_filter(double samples, double amplitude)
{
    const double beta = 5;
    if (is_whole(samples))
        return (dm_path_filter){
            .first = (int32_t)round(samples), .taps = 1, .weight = {(float)amplitude}};
    dm_path_filter filter = {.first = (int32_t)floor(samples) - HALF + 1, .taps = DM_PATH_TAPS};
    for (int j = 0; j < DM_PATH_TAPS; j++) {
        const double x = filter.first + j - samples;
        const double window =
            dm_bessel_i0(beta * sqrt(1 - x * x / (HALF * HALF))) / dm_bessel_i0(beta);
        filter.weight[j] = (float)(amplitude * window * sin(M_PI * x) / (M_PI * x));
    }
    return filter;
}

/* Measures how much the neighbouring symbols leak into an FFT window that starts `advance` samples
 * early: the sum over taps of a tap's power times the samples by which it misses the prefix. */
static double leakage(const dm_link *link, int advance)
{
    const dm_ofdm *ofdm = link->ofdm;
    double sum = 0;
    for (size_t p = 0; p < link->channel.profile.count; p++) {
        const dm_path_filter *filter = &ofdm->time.filters[p];
        for (int j = 0; j < filter->taps; j++) {
            const double delay = filter->first + j + advance, weight = filter->weight[j];
            sum += weight * weight * fmax(0, fmax(-delay, delay - (double)ofdm->cp));
        }
    }
    return sum;
}

static void map_bins(const dm_link *link)
{
    const dm_ofdm *ofdm = link->ofdm;
    const size_t fft = ofdm->fft, gamma = ofdm->response_width / link->tx;
    for (size_t i = 0; i < ofdm->slots * link->tx * fft; i++)
        ofdm->time.to_bins[i] = -1;
    for (size_t tone = 0; tone < ofdm->tones; tone++) {
        const size_t bin = (size_t)(dm_ofdm_frequency(link, tone) + (int)fft) % fft;
        if (ofdm->slots == 1)
            ofdm->time.to_bins[tone % ofdm->response_width / gamma * fft + bin] = (int32_t)tone;
        for (size_t i = 0; ofdm->slots == 2 && i < 4; i++) /* row i / 2, column i % 2 */
            ofdm->time.to_bins[(i % 2 * 2 + i / 2) * fft + bin] = (int32_t)(4 * tone + i);
        for (size_t n = 0; n < link->rx; n++)
            ofdm->time.from_bins[tone * link->rx + n] = (int32_t)(n * fft + bin);
    }
}

static dm_status build_tables(dm_link *link, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    dm_time_domain *time = &ofdm->time;
    time->filters = calloc(dm_max(link->channel.profile.count, 1), sizeof *time->filters);
    time->to_bins = calloc(ofdm->slots * link->tx * ofdm->fft, sizeof *time->to_bins);
    time->from_bins = calloc(ofdm->tones * link->rx, sizeof *time->from_bins);
    if (!time->filters || !time->to_bins || !time->from_bins)
        return DM_OUT_OF_MEMORY(error);
    for (size_t p = 0; p < link->channel.profile.count; p++) {
        const dm_path *path = &link->channel.profile.paths[p];
        time->filters[p] = delay_filter(path->delay_s * ofdm->bandwidth_hz, sqrt(path->power));
    }
    /* A filter's first taps come early, so the receiver's window may start early too. */
    for (int advance = 1; advance < HALF && (size_t)advance <= ofdm->cp; advance++)
        if (leakage(link, advance) < leakage(link, (int)time->advance))
            time->advance = (size_t)advance;
    time->interference = leakage(link, (int)time->advance) > 0;
    map_bins(link);
    return DM_OK;
}

dm_status dm_time_domain_set_up(dm_link *link, const dm_link_options *o, bool wanted,
                                dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const dm_profile *profile = &link->channel.profile;
    const double longest = dm_profile_longest_delay_s(profile) * ofdm->bandwidth_hz;
    bool fractional = false;
    for (size_t p = 0; p < profile->count; p++)
        fractional |= !is_whole(profile->paths[p].delay_s * ofdm->bandwidth_hz);
    const double needed = ceil(longest - 1e-6),
                 ample = needed + (fractional ? DM_PATH_TAPS - 1 : 0);

    const bool given = o->cp || o->has_cp;
    if ((size_t)o->cp > ofdm->fft)
        return DM_REFUSE(error, "--cp: %d is not from 0 to %zu samples (--fft)", o->cp, ofdm->fft);
    ofdm->cp = given ? (size_t)o->cp : (size_t)fmin(ample, (double)ofdm->fft);
    if ((given || wanted) && (double)ofdm->cp < needed)
        dm_warn(&link->warnings,
                "the cyclic prefix (--cp %zu) is shorter than the longest delay (%.4g samples): %s",
                ofdm->cp, longest,
                wanted ? "expect an error floor" : "only --domain time shows the error floor");
    if (!wanted)
        return DM_OK;

    DM_TRY(dm_fft_create(ofdm->fft, &ofdm->time.fft, error));
    if (ofdm->fft * link->rx > MAX_BINS)
        return DM_REFUSE(error, "--fft times --rx is %zu, and the limit is %d",
                         ofdm->fft * link->rx, MAX_BINS);
    if (needed + (fractional ? HALF : 0) > (double)(ofdm->fft + ofdm->cp))
        return DM_REFUSE(error,
                         "--profile: with --domain time, the longest delay (%.4g samples) and "
                         "its filter must fit in a symbol of %zu; raise --fft",
                         longest, ofdm->fft + ofdm->cp);
    if (fractional && (double)ofdm->subcarriers > FLAT_BAND * (double)ofdm->fft)
        dm_warn(&link->warnings,
                "fractional delays weaken the subcarriers beyond %.0f%% of the band; a "
                "larger --fft, with --bandwidth in proportion, leaves a guard band",
                100 * FLAT_BAND);
    return build_tables(link, error);
}
