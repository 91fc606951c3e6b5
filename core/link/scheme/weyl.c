/* Weyl group codes on a flat channel (Ji, Zaharia and Hélard, 2014). */
#include "core/link/scheme/scheme.h"

static dm_status set_up(dm_link *link, dm_link_options *o, dm_error *error)
{
    const int tx = dm_or_default(o->tx, 2);
    DM_TRY(dm_code_weyl(tx, dm_or_default(o->rate, 1), &link->code, error));
    DM_TRY(dm_use_antennas_of_code(link, o, tx, error));
    return dm_use_flat_channel(link, o, error);
}

const dm_scheme dm_weyl_scheme = {.name = "weyl",
                                  .options = "--rate " DM_FLAT_OPTIONS,
                                  .chain_type = &dm_flat_chain,
                                  .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                  .set_up = set_up};
