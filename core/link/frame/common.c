/* What flat and OFDM frames share: their antennas, their data, their motion and their
 * oscillators. */
#include "core/link/frame/frame.h"

#include <math.h>

static const double LIGHT_M_S = 299792458;

void dm_set_antennas(dm_link *link, dm_link_options *options, int tx, int default_rx)
{
    options->tx = tx;
    if (!options->rx)
        options->rx = default_rx;
    link->tx = link->channel.tx = (size_t)options->tx;
    link->rx = link->channel.rx = (size_t)options->rx;
}

static double information_in_frame(const dm_link *link)
{
    return (double)link->words_per_frame * dm_word_information(&link->code->book);
}

void dm_set_data(dm_link *link, size_t words)
{
    link->words_per_frame = words;
    link->bits_per_frame = (uint64_t)information_in_frame(link);
}

void dm_set_rate(dm_link *link, size_t channel_uses)
{
    link->rate = information_in_frame(link) / (double)channel_uses;
}

void dm_set_oscillators(dm_link *link, const dm_link_options *options, size_t instants_in_symbol)
{
    const double instants = (double)instants_in_symbol;
    link->oscillators =
        (dm_oscillators){.offset = options->frequency_offset / instants,
                         .deviation = options->phase_noise_rad / (2 * M_PI) / sqrt(instants)};
}

dm_status dm_set_doppler(dm_link *link, dm_link_options *o, double symbol_time_s, dm_error *error)
{
    const bool by_speed = o->has_speed || o->speed_m_s != 0;
    if (by_speed && (o->has_doppler || o->doppler != 0))
        return DM_REFUSE(error, "--doppler and --speed say the same thing; give one of them");
    if (!by_speed && (o->carrier_hz != 0 || o->symbol_time_s != 0))
        return DM_REFUSE(error, "%s only applies with --speed",
                         o->carrier_hz != 0 ? "--carrier" : "--symbol-time");
    if (o->symbol_time_s == 0)
        o->symbol_time_s = symbol_time_s;
    if (by_speed && !(o->carrier_hz > 0))
        return DM_REFUSE(error, "--speed needs a positive --carrier, such as 5.2GHz");
    if (by_speed && !(o->symbol_time_s > 0))
        return DM_REFUSE(error, "--speed needs a positive --symbol-time, such as 4us");
    if (by_speed)
        o->doppler = o->speed_m_s * o->carrier_hz / LIGHT_M_S * o->symbol_time_s;
    if (o->doppler > 1)
        return DM_REFUSE(
            error, "--speed: the Doppler frequency times the symbol time is %g, not from 0 to 1",
            o->doppler);
    o->has_doppler = true;
    link->channel.doppler = o->doppler;
    return DM_OK;
}
