/* Differential Alamouti over OFDM with a spectral code (Li and Li, 2006). */
#include "core/link/scheme/scheme.h"

enum { DEFAULT_CODE_LENGTH = 3 };

static dm_status set_up(dm_link *link, dm_link_options *o, dm_direction direction, dm_error *error)
{
    DM_TRY(dm_choose_cyclic_code(o, DEFAULT_CODE_LENGTH, false, &link->code, error));
    DM_TRY(dm_use_alamouti(link, error));
    DM_TRY(dm_use_antennas_of_code(link, o, 1, error));
    return dm_use_every_subcarrier(link, o, direction, error);
}

static dm_status set_up_st(dm_link *link, dm_link_options *o, dm_error *error)
{
    return set_up(link, o, DM_ALONG_TIME, error);
}

static dm_status set_up_sf(dm_link *link, dm_link_options *o, dm_error *error)
{
    return set_up(link, o, DM_ALONG_FREQUENCY, error);
}

const dm_scheme dm_alamouti_st_scheme = {.name = "alamouti-st",
                                         .options = "--rate --code " DM_OFDM_OPTIONS,
                                         .chain_type = &dm_ofdm_chain,
                                         .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                         .set_up = set_up_st};

const dm_scheme dm_alamouti_sf_scheme = {.name = "alamouti-sf",
                                         .options = "--rate --code " DM_OFDM_OPTIONS,
                                         .chain_type = &dm_ofdm_chain,
                                         .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                         .set_up = set_up_sf};
