/* What flat and OFDM frames share: their antennas, and their motion. */
#include "core/link/frame/frame.h"

static const double LIGHT_M_S = 299792458;

void dm_set_antennas(dm_link *link, dm_link_options *options, int tx, int default_rx)
{
    options->tx = tx;
    if (!options->rx)
        options->rx = default_rx;
    link->tx = link->channel.tx = (size_t)options->tx;
    link->rx = link->channel.rx = (size_t)options->rx;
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
