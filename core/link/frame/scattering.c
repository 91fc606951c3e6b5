/* A link's line of sight, and the correlation between its antennas. */
#include "core/base/option.h"
#include "core/link/frame/frame.h"

static const double DEFAULT_LOS_DOPPLER = 0.7;

/* The correlation between the outermost antennas, in 3GPP's downlink. */
static const struct {
    const char *name;
    double tx, rx;
} LEVELS[] = {
    {.name = "low"},
    {.name = "medium", .tx = 0.3, .rx = 0.9},
    {.name = "medium-a", .tx = 0.3, .rx = 0.3874},
    {.name = "high", .tx = 0.9, .rx = 0.9},
};

const char *dm_correlation_level_name(size_t index)
{
    return index < DM_COUNT(LEVELS) ? LEVELS[index].name : NULL;
}

static dm_status set_level(dm_channel *channel, dm_link_options *o, dm_error *error)
{
    int level;
    if (o->tx_correlation || o->rx_correlation)
        return DM_REFUSE(error, "--correlation sets both ends, so it does not go with %s",
                         o->tx_correlation ? "--tx-correlation" : "--rx-correlation");
    o->correlation = dm_respell(o->correlation, dm_correlation_level_name);
    DM_TRY(
        dm_choose_name("--correlation", o->correlation, dm_correlation_level_name, &level, error));
    DM_TRY(dm_correlation_of_ends(LEVELS[level].tx, channel->tx, &channel->tx_correlation, error));
    return dm_correlation_of_ends(LEVELS[level].rx, channel->rx, &channel->rx_correlation, error);
}

/* 3GPP defines its levels for links with one antenna at one end too, so --correlation is warned of
 * only if both ends have one. */
static void warn_of_single_antennas(dm_link *link, const dm_link_options *o)
{
    if (o->tx_correlation && link->tx == 1)
        dm_warn(&link->warnings,
                "--tx-correlation has no effect: the link has one transmit antenna");
    if (o->rx_correlation && link->rx == 1)
        dm_warn(
            &link->warnings,
            "--rx-correlation has no effect: the link has one receive antenna; --rx gives it more");
    if (o->correlation && link->tx == 1 && link->rx == 1)
        dm_warn(&link->warnings,
                "--correlation has no effect: the link has one antenna at each end");
}

static dm_status set_correlation(dm_channel *channel, dm_link_options *o, dm_error *error)
{
    dm_correlation *tx = &channel->tx_correlation, *rx = &channel->rx_correlation;
    if (o->correlation)
        DM_TRY(set_level(channel, o, error));
    if (o->tx_correlation) {
        const dm_input input = dm_link_input(o, o->tx_correlation);
        DM_TRY(dm_blame("--tx-correlation", dm_correlation_load(input, channel->tx, tx, error),
                        error));
    }
    if (o->rx_correlation) {
        const dm_input input = dm_link_input(o, o->rx_correlation);
        DM_TRY(dm_blame("--rx-correlation", dm_correlation_load(input, channel->rx, rx, error),
                        error));
    }
    if (!tx->matrix)
        o->tx_correlation = NULL;
    if (!rx->matrix)
        o->rx_correlation = NULL;
    if (!tx->matrix && !rx->matrix)
        o->correlation = NULL;
    return DM_OK;
}

static dm_status set_line_of_sight(dm_link *link, dm_link_options *o, dm_error *error)
{
    dm_channel *channel = &link->channel;
    const bool by_factor = o->has_k_factor || o->k_factor != 0;
    const bool has_frequency = o->has_los_doppler || o->los_doppler != 0;
    if (by_factor && channel->profile.direct_line)
        return DM_REFUSE(error, "--k-factor: the profile %.200s has a line of sight of its own",
                         o->profile);
    if (has_frequency && !by_factor && !channel->profile.direct_line)
        return DM_REFUSE(
            error,
            "--los-doppler only applies with --k-factor, or a profile that has a line of sight");
    if (has_frequency && channel->doppler == 0)
        dm_warn(&link->warnings, "--los-doppler has no effect: without --doppler or --speed, the "
                                 "direct part stands still");
    if (by_factor)
        dm_profile_set_k_factor(&channel->profile, o->k_factor);
    o->has_k_factor = false;
    o->has_los_doppler = channel->profile.direct_share > 0 && channel->doppler > 0;
    if (!o->has_los_doppler)
        o->los_doppler = 0;
    else if (!has_frequency)
        o->los_doppler = DEFAULT_LOS_DOPPLER;
    channel->los_doppler = o->los_doppler;
    return DM_OK;
}

dm_status dm_set_scattering(dm_link *link, dm_link_options *o, dm_error *error)
{
    const dm_channel *channel = &link->channel;
    DM_TRY(set_line_of_sight(link, o, error));
    warn_of_single_antennas(link, o);
    DM_TRY(set_correlation(&link->channel, o, error));
    if (channel->profile.direct_share > 0) /* which a profile can bring without any option */
        dm_link_allow_only(link, DM_SAMPLED | DM_BOUNDED, "a line of sight");
    if (channel->profile.direct_share > 0 || channel->tx_correlation.matrix ||
        channel->rx_correlation.matrix)
        dm_link_needs_file_version(link, 2);
    return DM_OK;
}
