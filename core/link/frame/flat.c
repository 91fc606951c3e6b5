/* The channel and the frame of a flat-fading link. */
#include "core/base/option.h"
#include "core/link/frame/frame.h"

#include <math.h>

enum { DEFAULT_COHERENCE = 200, DEFAULT_HALF_WIDTH = 30 };
enum { STEP, SINC, CLARKE, AWGN, CHANNELS };
enum { BY_MATRIX, BY_SYMBOL, FADINGS };

/* Where errors depend only on neighbouring matrices, the length of a Clarke frame does not change
 * the BER. Such a frame ends after this many Doppler cycles, which keeps its draws few. */
static const double CLARKE_CYCLES = 2;
enum { MAX_TAPS = 1 << 20 }; /* the limit of decision feedback's taps, over a whole frame */
/* Pilots, and oscillators that turn a known channel, make every matrix of a frame count. Such a
 * frame may span this many Doppler cycles. */
enum { MOST_CYCLES_OF_WHOLE_FRAME = 64 };
/* The limit of --coherence times --rx with pilots, which a tile holds for a whole frame. */
enum { MOST_SAMPLES_WITH_PILOTS = 1 << 17 };

const char *dm_flat_channel_name(size_t index)
{
    static const char *const names[] = {
        [STEP] = "step", [SINC] = "sinc", [CLARKE] = "clarke", [AWGN] = "awgn"};
    return index < CHANNELS ? names[index] : NULL;
}

const char *dm_fading_name(size_t index)
{
    static const char *const names[] = {[BY_MATRIX] = "matrix", [BY_SYMBOL] = "symbol"};
    return index < FADINGS ? names[index] : NULL;
}

/* A link records --fading only if it is not the default, so that it stays the link of older files.
 */
static dm_status choose_fading(dm_link *link, dm_link_options *o, dm_error *error)
{
    int fading = BY_MATRIX;
    if (o->fading)
        DM_TRY(dm_choose_name("--fading", o->fading, dm_fading_name, &fading, error));
    link->is_held_by_default = !o->fading;
    link->channel.instants_in_matrix = fading == BY_SYMBOL ? link->tx : 1;
    if (fading == BY_MATRIX)
        o->fading = NULL;
    return DM_OK;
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

static bool needs_whole_frame(const dm_link *link)
{
    return link->pilots.spacing || (!link->references && dm_link_oscillates(link));
}

/* Whether a word's errors depend on how far into the frame it is. They do in a link that needs its
 * whole frame, with decision feedback, and on a channel that treats some transmit directions
 * differently from others. */
static bool remembers_start(const dm_link *link)
{
    const dm_channel *channel = &link->channel;
    return needs_whole_frame(link) || link->references > 1 || channel->profile.direct_share > 0 ||
           channel->tx_correlation.matrix;
}

/* The number of matrices in a Clarke frame, where `wanted` are asked for. A frame that remembers
 * its start is shortened only as far as the fading process needs. */
static size_t clarke_matrices(const dm_link *link, double per_matrix, size_t wanted)
{
    const bool remembers = remembers_start(link);
    const double most_cycles =
        needs_whole_frame(link) ? MOST_CYCLES_OF_WHOLE_FRAME : DM_MAX_DOPPLER_CYCLES;
    if (per_matrix * (double)wanted <= (remembers ? most_cycles : CLARKE_CYCLES))
        return wanted;
    if (!remembers)
        return (size_t)ceil(CLARKE_CYCLES / per_matrix);
    return dm_min(wanted, dm_max((size_t)(0.999 * most_cycles / per_matrix), DM_MAX_RANK - 1));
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

/* Lays out a frame of `times` matrices that has pilots. A stream's words after its last pilot would
 * have the next frame's pilots to help them, so they are left out. */
static dm_status lay_out_pilots(dm_link *link, const dm_link_options *o, size_t times,
                                bool is_stream, dm_error *error)
{
    dm_pilots *pilots = &link->pilots;
    if ((size_t)o->coherence * link->rx > MOST_SAMPLES_WITH_PILOTS)
        return DM_REFUSE(error, "--pilots: --coherence times --rx is %zu, and the limit is %d",
                         (size_t)o->coherence * link->rx, MOST_SAMPLES_WITH_PILOTS);
    pilots->count = dm_divide_up(times, pilots->spacing);
    if (is_stream && pilots->count < 2)
        return DM_REFUSE(
            error,
            "--pilots: %d leaves no second pilot in a frame of %zu matrices; lower it, "
            "or raise --coherence",
            o->pilots, times - 1);
    link->references = pilots->count;
    link->steps = is_stream ? (pilots->count - 1) * pilots->spacing + 1 : times;
    dm_set_data(link, link->steps - pilots->count);
    dm_set_rate(link, (is_stream ? link->steps - 1 : link->steps) * link->tx);
    return DM_OK;
}

/* Lays out a frame of `times` matrices. A stream's frame begins with the last matrix of the
 * interval before it, so its rate pays for no reference. */
static dm_status lay_out(dm_link *link, const dm_link_options *o, size_t times, bool is_stream,
                         dm_error *error)
{
    if (link->pilots.spacing)
        return lay_out_pilots(link, o, times, is_stream, error);
    link->steps = is_stream && !link->references ? times - 1 : times;
    DM_TRY(check_window(link, o, error));
    dm_set_data(link, link->steps - link->references);
    dm_set_rate(link, (is_stream ? link->words_per_frame : times) * link->tx);
    return DM_OK;
}

/* A channel without fading is one that is all line of sight. */
static dm_status remove_fading(dm_link *link, const dm_link_options *o, dm_error *error)
{
    if (o->has_k_factor || o->k_factor != 0 || o->has_los_doppler || o->los_doppler != 0 ||
        o->correlation || o->tx_correlation || o->rx_correlation)
        return DM_REFUSE(error,
                         "--k-factor, --los-doppler, --correlation, --tx-correlation and "
                         "--rx-correlation do not apply to --channel awgn, whose every gain is 1");
    link->channel.profile.direct_share = 1;
    dm_link_needs_file_version(link, 3);
    return DM_OK;
}

static dm_status set_up_drawn(dm_link *link, dm_link_options *options, dm_error *error)
{
    int channel;
    const bool coherence_is_given = options->coherence != 0;
    DM_TRY(choose_channel(link, options, &channel, error));
    dm_format(link->channel_label, sizeof link->channel_label, "%s channel", options->channel);
    link->channel.is_interpolated = channel == SINC;
    DM_TRY(channel == AWGN ? remove_fading(link, options, error)
                           : dm_set_scattering(link, options, error));

    const double per_matrix = link->channel.doppler * (double)link->tx;
    const size_t wanted = (size_t)options->coherence / link->tx;
    const size_t matrices = clarke_matrices(link, per_matrix, wanted);
    link->shortened_symbols = matrices < wanted ? matrices * link->tx : 0;
    if (link->shortened_symbols && (coherence_is_given || needs_whole_frame(link)))
        warn_of_short_frame(link, options->coherence);
    const bool is_stream = channel == SINC || channel == CLARKE;
    const size_t times = matrices + is_stream, each = link->channel.instants_in_matrix;
    DM_TRY(lay_out(link, options, times, is_stream, error));

    dm_fading **fading = &link->channel.fading;
    if (channel == SINC)
        DM_TRY(dm_sinc_process((dm_instants){.count = times * each, .per_unit = matrices * each},
                               options->half_width, fading, error));
    else
        DM_TRY(dm_clarke_process((dm_instants){.count = times * each, .per_unit = each}, per_matrix,
                                 fading, error));
    return dm_channel_finish(&link->channel, per_matrix / (double)each, error);
}

static dm_status set_up_own(dm_link *link, const dm_link_options *options, dm_error *error)
{
    const dm_channel *channel = &link->channel;
    DM_TRY(dm_set_own_gains(link, options, error));
    dm_format(link->channel_label, sizeof link->channel_label, "own gains");
    const size_t matrices = channel->own_gains->array.shape[1] / channel->instants_in_matrix;
    return lay_out(link, options, matrices, false, error);
}

dm_status dm_flat_set_up(dm_link *link, dm_link_options *options, dm_error *error)
{
    DM_TRY(choose_fading(link, options, error));
    dm_set_oscillators(link, options, 1);
    link->channel.profile.count = 1;
    link->channel.profile.paths[0].power = 1;
    return options->gains ? set_up_own(link, options, error) : set_up_drawn(link, options, error);
}
