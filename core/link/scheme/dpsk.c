/* DPSK from one antenna: on a flat channel, or from symbol to symbol on every subcarrier. */
#include "core/link/scheme/scheme.h"

static dm_status set_up_code(dm_link *link, dm_link_options *o, dm_error *error)
{
    DM_TRY(dm_code_psk(dm_or_default(o->rate, 1), &link->code, error));
    return dm_use_antennas_of_code(link, o, 1, error);
}

static dm_status set_up_flat(dm_link *link, dm_link_options *o, dm_error *error)
{
    DM_TRY(set_up_code(link, o, error));
    return dm_use_flat_channel(link, o, error);
}

static dm_status set_up_ofdm(dm_link *link, dm_link_options *o, dm_error *error)
{
    DM_TRY(set_up_code(link, o, error));
    DM_TRY(dm_ofdm_set_band(link, o, dm_wlan_band, error));
    DM_TRY(dm_ofdm_lay_out_fully(link, DM_ALONG_TIME, error));
    return dm_ofdm_finish(link, o, error);
}

const dm_scheme dm_dpsk_scheme = {.name = "dpsk",
                                  .options = "--rate " DM_FLAT_OPTIONS,
                                  .chain_type = &dm_flat_chain,
                                  .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                  .set_up = set_up_flat};

const dm_scheme dm_dpsk_ofdm_scheme = {.name = "dpsk",
                                       .with_option = "--profile",
                                       .options = "--rate " DM_OFDM_OPTIONS,
                                       .chain_type = &dm_ofdm_chain,
                                       .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                       .set_up = set_up_ofdm};
