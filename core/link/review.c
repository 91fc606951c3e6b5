/* What a run tells its user about the link: what was read and assumed, and which settings are
 * unlikely to be meant. */
#include "core/link/describe.h"
#include "core/link/hidden_floor.h"

#include <math.h>

static void summarise_band(dm_link *link)
{
    const dm_profile *profile = &link->channel.profile;
    dm_append(link->summary, sizeof link->summary,
              "%zu path%s, RMS delay %s, greatest delay %s, bandwidth %s, ", profile->count,
              profile->count == 1 ? "" : "s",
              dm_with_prefix(dm_profile_rms_delay_s(profile), "s").text,
              dm_with_prefix(dm_profile_longest_delay_s(profile), "s").text,
              dm_with_prefix(link->ofdm->bandwidth_hz, "Hz").text);
}

static void summarise_motion(dm_link *link, const dm_link_options *options)
{
    char *summary = link->summary;
    const size_t size = sizeof link->summary;
    const double symbol_s = options->symbol_time_s;
    if (options->carrier_hz > 0)
        dm_append(summary, size, "carrier %s, speed %.4g m/s, ",
                  dm_with_prefix(options->carrier_hz, "Hz").text, options->speed_m_s);
    if (!options->has_doppler)
        dm_append(summary, size, "coherence %d symbols", options->coherence);
    else if (link->channel.doppler == 0)
        dm_append(summary, size, "no Doppler");
    else if (symbol_s > 0)
        dm_append(summary, size, "Doppler %s, or %.3g a symbol of %s",
                  dm_with_prefix(link->channel.doppler / symbol_s, "Hz").text,
                  link->channel.doppler, dm_with_prefix(symbol_s, "s").text);
    else
        dm_append(summary, size, "Doppler %.3g a symbol", link->channel.doppler);
    if (link->shortened_symbols)
        dm_append(summary, size, ", frames shortened to %zu symbols (%.3g Doppler cycles)",
                  link->shortened_symbols, (double)link->shortened_symbols * link->channel.doppler);
}

static void summarise_scattering(dm_link *link)
{
    const dm_channel *channel = &link->channel;
    const double share = channel->profile.direct_share;
    char *summary = link->summary;
    const size_t size = sizeof link->summary;
    if (share > 0 && share < 1)
        dm_append(summary, size, ", K-factor %.4g (%.3g dB)", share / (1 - share),
                  10 * log10(share / (1 - share)));
    if (channel->tx_correlation.matrix)
        dm_append(summary, size, ", transmit correlation %.3g",
                  cabs(channel->tx_correlation.matrix[1]));
    if (channel->rx_correlation.matrix)
        dm_append(summary, size, ", receive correlation %.3g",
                  cabs(channel->rx_correlation.matrix[1]));
}

static void summarise_gains(dm_link *link)
{
    const dm_gains *gains = link->channel.own_gains;
    dm_append(link->summary, sizeof link->summary, "%zu channel%s of mean power %.4g",
              gains->entries, gains->entries == 1 ? "" : "s", gains->mean_power);
}

static void summarise_ends(dm_link *link, const dm_link_options *options)
{
    char *summary = link->summary;
    const size_t size = sizeof link->summary;
    if (options->fading)
        dm_append(summary, size, ", fading in every symbol");
    if (options->frequency_offset != 0)
        dm_append(summary, size, ", frequency offset %.3g", options->frequency_offset);
    if (options->phase_noise_rad != 0)
        dm_append(summary, size, ", phase noise %.3g rad", options->phase_noise_rad);
    if (options->window)
        dm_append(summary, size, ", feedback over %d matrices", options->window);
    if (options->pilots)
        dm_append(summary, size, ", a pilot in every %d %s", options->pilots,
                  link->ofdm ? "groups" : "matrices");
}

static void summarise_outer_code(dm_link *link)
{
    const dm_outer *outer = &link->outer;
    dm_append(link->summary, sizeof link->summary,
              ", %zu LDPC block%s of %zu bits in %zu, over %zu frame%s of %zu bits",
              outer->codewords, outer->codewords == 1 ? "" : "s", outer->code->graph.k,
              outer->code->graph.n, link->span, link->span == 1 ? "" : "s",
              dm_link_channel_bits(link));
}

/* A floor that counting can reach gets its warning at once. A lower one gets it only from a run
 * that goes below it. */
static void review_held_channel(dm_link *link)
{
    const double countable = 1e-7, floor = dm_hidden_floor(link);
    if (floor >= countable)
        dm_warn(&link->warnings, "%s", dm_hidden_floor_warning);
    else if (!link->outer.code) /* an outer code removes so few errors */
        link->hidden_floor = floor;
}

static void review_delays(dm_link *link)
{
    const dm_ofdm *ofdm = link->ofdm;
    const double first = link->channel.profile.paths[0].delay_s;
    const double last = dm_profile_longest_delay_s(&link->channel.profile);
    const double symbol_s = (double)ofdm->fft / ofdm->bandwidth_hz;
    if (last > symbol_s)
        dm_warn(
            &link->warnings,
            "the greatest delay, %s, is longer than the OFDM symbol, %s; check the delays' unit "
            "(ns, us) and the bandwidth",
            dm_with_prefix(last, "s").text, dm_with_prefix(symbol_s, "s").text);
    if (first > (last - first) / 4 || first * ofdm->bandwidth_hz >= 1)
        dm_warn(
            &link->warnings,
            "the first path has a delay of %s, an offset that turns the phase from each "
            "subcarrier to the next; a receiver that is synchronised sees delays that start at 0",
            dm_with_prefix(first, "s").text);
    if (last > first && (last - first) * ofdm->bandwidth_hz < 1e-2)
        dm_warn(&link->warnings,
                "the paths lie within %s, so the channel is flat over the bandwidth of %s; check "
                "the units of both",
                dm_with_prefix(last - first, "s").text,
                dm_with_prefix(ofdm->bandwidth_hz, "Hz").text);
}

void dm_link_review(dm_link *link, const dm_link_options *options)
{
    dm_format(link->title, sizeof link->title, "%s %zux%zu, %s", options->scheme, link->tx,
              link->rx, link->channel_label);
    if (link->channel.own_gains) {
        summarise_gains(link);
    } else if (link->ofdm) {
        summarise_band(link);
        review_delays(link);
    }
    if (!link->channel.own_gains)
        summarise_motion(link, options);
    summarise_scattering(link);
    summarise_ends(link, options);
    if (link->outer.code)
        summarise_outer_code(link);
    review_held_channel(link);
    if (options->carrier_hz > 0 && link->channel.doppler > 0.25)
        dm_warn(
            &link->warnings,
            "at this speed the Doppler frequency is %.2g of the symbol rate, so one symbol says "
            "little of the next; check the units of the speed, the carrier and the symbol time",
            link->channel.doppler);
}
