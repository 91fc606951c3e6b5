/* A scheme is a file of this folder, and a row of DM_SCHEMES. */
#ifndef DM_CORE_LINK_SCHEME_SCHEME_H
#define DM_CORE_LINK_SCHEME_SCHEME_H

#include "core/link/chain/types.h"
#include "core/link/frame/frame.h"

typedef struct dm_scheme {
    const char *name;
    /* Of two rows with one name, the later is taken when this option is given. */
    const char *with_option;
    /* Those that it takes beside --tx, --rx and --order-seed, each followed by a space. Any other
     * is refused. */
    const char *options;
    const dm_chain_type *chain_type;
    dm_shortcuts shortcuts; /* the shortcuts that model the scheme's code and frame */
    /* Gives the link its code, antennas and frame, and another detector if it likes. Defaults go
     * into `options`, as frame.h says. */
    dm_status (*set_up)(dm_link *link, dm_link_options *options, dm_error *error);
    /* Adds what the counts depend on and the options do not show. May be NULL. */
    void (*describe)(const dm_link *link, dm_json into);
} dm_scheme;

/* Row `name` is dm_name_scheme. The first is the default. */
// clang-format off
#define DM_SCHEMES(X) \
    X(weyl) X(cyclic) X(alamouti) X(dpsk) X(dpsk_ofdm) X(dsfm) X(alamouti_st) X(alamouti_sf) \
    X(unitary)
// clang-format on

#define DM_DECLARE_SCHEME(name) extern const dm_scheme dm_##name##_scheme;
DM_SCHEMES(DM_DECLARE_SCHEME)

/* ---- What the schemes share ---- */

/* IEEE 802.11a's 48 subcarriers, over three equal paths. */
extern const dm_band_defaults dm_wlan_band;

static inline int dm_or_default(int given, int otherwise)
{
    return given ? given : otherwise;
}

/* --code, or the known code of `entries` at --rate. `exact` says that --code must have as many. */
dm_status dm_choose_cyclic_code(const dm_link_options *options, int entries, bool exact,
                                dm_code **code, dm_error *error);
/* The detector, the channel and the frame of a flat link that has its code and antennas. */
dm_status dm_use_flat_channel(dm_link *link, dm_link_options *options, dm_error *error);
/* Replaces the link's code by the Alamouti code on it. */
dm_status dm_use_alamouti(dm_link *link, dm_error *error);
/* Gives the link as many transmit antennas as its code has slots, which --tx may only repeat. */
dm_status dm_use_antennas_of_code(dm_link *link, dm_link_options *options, int default_rx,
                                  dm_error *error);

#endif
