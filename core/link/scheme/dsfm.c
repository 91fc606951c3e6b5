/* Differential space-frequency modulation (Su and Liu, 2004 and 2005). */
#include "core/link/order/build.h"
#include "core/link/scheme/scheme.h"

#include <string.h>

static dm_status set_up_code(dm_link *link, dm_link_options *o, dm_error *error)
{
    const int tx = dm_or_default(o->tx, 2), lanes = tx * dm_or_default(o->gamma, 2);
    if (o->gamma && lanes > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--gamma: with --tx %d that makes %d lanes, and the limit is %d",
                         tx, lanes, DM_MAX_ENTRIES);
    DM_TRY(dm_choose_cyclic_code(o, lanes, o->gamma != 0, &link->code, error));
    const int entries = link->code->book.entries;
    if (entries % tx)
        return DM_REFUSE(error, "--code: its %d entries do not divide into lanes for %d antennas",
                         entries, tx);
    o->gamma = entries / tx;
    dm_set_antennas(link, o, tx, 1);
    return DM_OK;
}

static dm_status set_up_order(dm_link *link, dm_link_options *o, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const size_t lanes = (size_t)link->code->book.entries, groups = ofdm->subcarriers / lanes;
    if (groups < 2)
        return DM_REFUSE(error,
                         "--subcarriers: a code of %zu lanes needs at least %zu, for a "
                         "reference and one step",
                         lanes, 2 * lanes);
    if (!o->order)
        o->order = o->gains ? "adjacent" : "smooth";
    if (o->gains && (strcmp(o->order, "smooth") == 0 || strcmp(o->order, "greedy") == 0))
        return DM_REFUSE(
            error,
            "--order %s is made from a profile, and so does not apply with --gains; give "
            "adjacent, block, or a file from `design order`",
            o->order);
    ofdm->order = (dm_order){.subcarriers = ofdm->subcarriers,
                             .groups = groups,
                             .lanes = lanes,
                             .gamma = (size_t)o->gamma};
    DM_TRY(dm_order_build(&ofdm->order, dm_link_input(o, o->order), &link->channel.profile,
                          ofdm->bandwidth_hz / (double)ofdm->fft, o->order_seed, error));
    if (!dm_order_is_built_in(o->order))
        o->order = "file";
    return DM_OK;
}

/* Lays out a frame of one OFDM symbol, with one word in each group of subcarriers. */
static dm_status lay_out(dm_link *link, bool prune, dm_error *error)
{
    dm_ofdm *ofdm = link->ofdm;
    const dm_order *order = &ofdm->order;
    ofdm->slots = 1;
    ofdm->words = order->groups;
    ofdm->tones = order->groups * order->lanes;
    ofdm->response_groups = order->groups;
    ofdm->response_width = order->lanes;
    ofdm->active = prune ? order->smooth : NULL;
    if (link->pilots.spacing)
        link->references = link->pilots.count = dm_divide_up(order->groups, link->pilots.spacing);
    const size_t data = prune ? order->smooth_steps : order->groups - link->references;
    if (!data)
        return DM_REFUSE(error,
                         "--prune: no step of this order is at the least mismatch, %g, so "
                         "nothing would be sent; try --order smooth",
                         order->least);
    link->steps = 1;
    dm_set_data(link, data);
    return DM_OK;
}

static dm_status set_up(dm_link *link, dm_link_options *o, dm_error *error)
{
    static const dm_band_defaults band = {
        .subcarriers = 128, .profile = "tu6", .bandwidth_hz = 1e6};
    if (o->prune && (o->coherent || o->pilots))
        return DM_REFUSE(error, "--prune does not apply with %s, which takes no steps",
                         o->coherent ? "--coherent" : "--pilots");
    DM_TRY(dm_choose_receiver(link, o, error));
    DM_TRY(set_up_code(link, o, error));
    DM_TRY(dm_ofdm_set_band(link, o, band, error));
    DM_TRY(set_up_order(link, o, error));
    DM_TRY(lay_out(link, o->prune, error));
    DM_TRY(dm_ofdm_finish(link, o, error));
    if (!link->ofdm->time.fft && link->channel.doppler > 0)
        return DM_REFUSE(error, "--doppler and --speed apply to dsfm only with --domain time: its "
                                "channel is drawn anew for each symbol");
    return DM_OK;
}

/* Files of version 1 have `prune` and `coherent` even when those are off, so every file does. */
static void describe(const dm_link *link, dm_json into)
{
    const dm_ofdm *ofdm = link->ofdm;
    dm_json_flag(into, "prune", ofdm->active != NULL);
    dm_json_flag(into, "coherent", link->detector->knows_channel);
    const dm_json tones = dm_json_array(into, "order_subcarriers");
    for (size_t i = 0; i < ofdm->tones; i++)
        dm_json_count(tones, NULL, (uint64_t)ofdm->order.at[i]);
}

const dm_scheme dm_dsfm_scheme = {
    .name = "dsfm",
    .options = "--rate --code --gamma --order --prune --pilots " DM_OFDM_OPTIONS,
    .chain_type = &dm_ofdm_chain,
    .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
    .set_up = set_up,
    .describe = describe};
