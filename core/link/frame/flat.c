/* The channel and the frame of a flat-fading link. */
#include "core/base/option.h"
#include "core/link/frame/frame.h"

#include <math.h>

enum { DEFAULT_COHERENCE = 200, DEFAULT_HALF_WIDTH = 30 };
enum { STEP, SINC, CLARKE, CHANNELS };

/* Where errors depend only on neighbouring matrices, the length of a Clarke frame does not change
 * the BER. Such a frame ends after this many Doppler cycles, which keeps its draws few. */
static const double CLARKE_CYCLES = 2;
enum { MAX_TAPS = 1 << 20 }; /* the limit of decision feedback's taps, over a whole frame */

const char *dm_flat_channel_name(size_t index)
{
    static const char *const names[] = {[STEP] = "step", [SINC] = "sinc", [CLARKE] = "clarke"};
    return index < CHANNELS ? names[index] : NULL;
}

static dm_status choose_channel(dm_link *link, dm_link_options *o, int *channel, dm_error *error)
{
    const bool by_speed = o->has_speed || o->speed_m_s != 0;
    const bool moving = by_speed || o->has_doppler || o->doppler != 0;
    *channel = moving ? CLARKE : SINC;
    if (o->channel)
        DM_TRY(dm_choose_name("--channel", o->channel, dm_flat_channel_name, channel, error));
    if (o->half_width && *channel != SINC)
        return DM_REFUSE(error, "--half-width only applies to --channel sinc");
    if (moving && *channel != CLARKE)
        return DM_REFUSE(error, "%s only applies to --channel clarke",
                         by_speed ? "--speed" : "--doppler");
    if (!moving && *channel == CLARKE)
        return DM_REFUSE(
            error, "--channel clarke needs --doppler, or --speed with --carrier and --symbol-time");
    o->channel = dm_flat_channel_name((size_t)*channel);
    if (!o->coherence)
        o->coherence = DEFAULT_COHERENCE;
    if (!o->half_width && *channel == SINC)
        o->half_width = DEFAULT_HALF_WIDTH;
    if (o->coherence < 2 * o->tx)
        return DM_REFUSE(error, "--coherence: %d is not from %d (two matrices) to %d symbols",
                         o->coherence, 2 * o->tx, DM_MAX_COHERENCE);
    DM_TRY(dm_set_doppler(link, o, 0, error));
    o->has_doppler = moving;
    return DM_OK;
}

/* Whether a word's errors depend on how far into the frame it is. They do with decision feedback,
 * and on a channel that treats some transmit directions differently from others. */
static bool remembers_start(const dm_link *link)
{
    const dm_channel *channel = &link->channel;
    return link->references > 1 || channel->profile.direct_share > 0 ||
           channel->tx_correlation.matrix;
}

/* The number of matrices in a Clarke frame, where `wanted` are asked for. A frame that remembers
 * its start is shortened only as far as the fading process needs. */
static size_t clarke_matrices(const dm_link *link, double per_matrix, size_t wanted)
{
    const bool remembers = remembers_start(link);
    if (per_matrix * (double)wanted <= (remembers ? DM_MAX_DOPPLER_CYCLES : CLARKE_CYCLES))
        return wanted;
    if (!remembers)
        return (size_t)ceil(CLARKE_CYCLES / per_matrix);
    return dm_min(wanted,
                  dm_max((size_t)(0.999 * DM_MAX_DOPPLER_CYCLES / per_matrix), DM_MAX_RANK - 1));
}

static void warn_of_short_frame(dm_link *link, int coherence)
{
    dm_warn(&link->warnings,
            "the coherence of %d symbols is shortened to frames of %zu symbols, or %.3g Doppler "
            "cycles; %s",
            coherence, link->shortened_symbols,
            (double)link->shortened_symbols * link->channel.doppler,
            remembers_start(link)
                ? "the fading process can be no longer, and the BER is that of the shorter frame"
                : "that leaves the BER as it is, and frames and frame errors are those of the "
                  "shorter frame");
}

static dm_status check_window(const dm_link *link, const dm_link_options *o, dm_error *error)
{
    if (link->steps <= link->references)
        return DM_REFUSE(
            error, "--window: %d leaves no data in a frame of %zu matrices; raise --coherence",
            o->window, link->steps);
    if (link->steps * (size_t)o->window > MAX_TAPS)
        return DM_REFUSE(error,
                         "--window times the %zu matrices of a frame is above the limit of %d; "
                         "lower --coherence",
                         link->steps, MAX_TAPS);
    return DM_OK;
}

dm_status dm_flat_set_up(dm_link *link, dm_link_options *options, dm_error *error)
{
    int channel;
    const bool coherence_is_given = options->coherence != 0;
    DM_TRY(choose_channel(link, options, &channel, error));
    dm_format(link->channel_label, sizeof link->channel_label, "%s channel", options->channel);
    link->channel.is_interpolated = channel == SINC;
    link->channel.profile.count = 1;
    link->channel.profile.paths[0].power = 1;
    DM_TRY(dm_set_scattering(link, options, error));

    const double per_matrix = link->channel.doppler * (double)link->tx;
    const size_t wanted = (size_t)options->coherence / link->tx;
    const size_t matrices = clarke_matrices(link, per_matrix, wanted);
    link->shortened_symbols = matrices < wanted ? matrices * link->tx : 0;
    if (link->shortened_symbols && coherence_is_given)
        warn_of_short_frame(link, options->coherence);
    /* A continuous stream's frame begins with the last matrix of the interval before it. */
    const size_t times = channel == STEP ? matrices : matrices + 1;
    link->steps = link->references ? times : matrices;
    DM_TRY(check_window(link, options, error));
    const size_t data = link->steps - link->references;
    const size_t paid_for = channel == STEP ? matrices : data;
    link->bits_per_frame = data * (size_t)link->code->book.bits;
    link->rate = (double)link->bits_per_frame / (double)(paid_for * link->tx);
    if (channel == SINC)
        DM_TRY(dm_fading_sinc(times, options->half_width, &link->channel.fading, error));
    else
        DM_TRY(dm_fading_clarke(times, per_matrix, &link->channel.fading, error));
    return dm_channel_finish(&link->channel, per_matrix, error);
}
