/* Cyclic diagonal codes on a flat channel (Hochwald and Sweldens, 2000). */
#include "core/link/scheme/scheme.h"

static dm_status set_up(dm_link *link, dm_link_options *o, dm_error *error)
{
    DM_TRY(dm_choose_cyclic_code(o, dm_or_default(o->tx, 2), o->tx != 0, &link->code, error));
    DM_TRY(dm_use_antennas_of_code(link, o, 1, error));
    return dm_use_flat_channel(link, o, error);
}

const dm_scheme dm_cyclic_scheme = {.name = "cyclic",
                                    .options = "--rate --code " DM_FLAT_OPTIONS,
                                    .chain_type = &dm_flat_chain,
                                    .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                    .set_up = set_up};
