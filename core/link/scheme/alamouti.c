/* Differential Alamouti with PSK symbols, on a flat channel. */
#include "core/link/scheme/scheme.h"

static dm_status set_up(dm_link *link, dm_link_options *o, dm_error *error)
{
    DM_TRY(dm_code_psk(dm_or_default(o->rate, 1), &link->code, error));
    DM_TRY(dm_use_alamouti(link, error));
    DM_TRY(dm_use_antennas_of_code(link, o, 1, error));
    return dm_use_flat_channel(link, o, error);
}

const dm_scheme dm_alamouti_scheme = {.name = "alamouti",
                                      .options = "--rate " DM_FLAT_OPTIONS,
                                      .chain_type = &dm_flat_chain,
                                      .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                      .set_up = set_up};
