/* A user's own unitary matrices, on a flat channel. */
#include "core/code/unitary.h"
#include "core/code/geometry.h"
#include "core/link/scheme/scheme.h"

static dm_status load_code(dm_link *link, const dm_link_options *o, dm_error *error)
{
    if (!o->codebook == !o->codewords)
        return DM_REFUSE(error,
                         "--scheme unitary needs one --codebook, a .npy file of its matrices");
    if (o->codebook)
        return dm_blame("--codebook",
                        dm_unitary_read(dm_link_input(o, o->codebook), &link->code, error), error);
    if (o->codewords->book.family != DM_FAMILY_UNITARY)
        return DM_REFUSE(error,
                         "--codebook: the codewords are not from dm_code_unitary or dm_code_read");
    return dm_code_copy(o->codewords, &link->code, error);
}

/* Warns of a code without full diversity. It compares as many pairs of words as take about a tenth
 * of a second, which is all pairs of a small code. */
static dm_status review_code(dm_link *link, dm_error *error)
{
    dm_code_geometry geometry = {.size = sizeof geometry};
    DM_TRY(dm_code_measure(link->code, dm_code_pairs_in_a_moment(link->code), &geometry, error));
    if (geometry.diversity_product == 0)
        dm_warn(&link->warnings,
                "the codebook's diversity product is 0: the difference of words %u and %u is "
                "singular, so the BER falls more slowly than %d transmit antennas allow",
                geometry.weakest_pair[0], geometry.weakest_pair[1], link->code->book.slots);
    return DM_OK;
}

static dm_status set_up(dm_link *link, dm_link_options *o, dm_error *error)
{
    dm_link_needs_file_version(link, 2);
    DM_TRY(load_code(link, o, error));
    DM_TRY(dm_use_antennas_of_code(link, o, 1, error));
    DM_TRY(dm_use_flat_channel(link, o, error));
    return review_code(link, error);
}

const dm_scheme dm_unitary_scheme = {.name = "unitary",
                                     .options = "--codebook " DM_FLAT_OPTIONS,
                                     .chain_type = &dm_flat_chain,
                                     .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                     .set_up = set_up};
