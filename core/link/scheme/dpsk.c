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
    return dm_use_every_subcarrier(link, o, DM_ALONG_TIME, error);
}

const dm_scheme dm_dpsk_scheme = {.name = "dpsk",
                                  .options = "--rate " DM_FLAT_OPTIONS,
                                  .chain_type = &dm_flat_chain,
                                  .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                  .set_up = set_up_flat};

const dm_scheme dm_dpsk_ofdm_scheme = {.name = "dpsk",
                                       .with_option = "--profile",
                                       .with_option_and_gains = "--subcarriers",
                                       .options = "--rate " DM_OFDM_OPTIONS,
                                       .chain_type = &dm_ofdm_chain,
                                       .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                       .set_up = set_up_ofdm};
