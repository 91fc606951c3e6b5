/* A scheme sets up one kind of link. Each scheme is a file of this folder, and a row of
 * DM_SCHEMES. */
#ifndef DM_CORE_LINK_SCHEME_SCHEME_H
#define DM_CORE_LINK_SCHEME_SCHEME_H

#include "core/link/chain/types.h"
#include "core/link/frame/frame.h"

typedef struct dm_scheme {
    const char *name;
    /* Tells apart two schemes of one name: this scheme is taken only if this option is given. It is
     * NULL in most schemes. */
    const char *with_option;
    /* The option that takes the place of `with_option` in a link with --gains. */
    const char *with_option_and_gains;
    /* The options that the scheme takes besides --scheme, --tx, --rx and --order-seed, each
     * followed by a space. Any other option is refused. */
    const char *options;
    const dm_chain_type *chain_type;
    dm_shortcuts shortcuts; /* the shortcuts that model the scheme's code and frame */
    /* Gives the link its code, antennas and frame, and may give it another detector or payload. It
     * writes the defaults that it uses into `options`, as frame.h explains. */
    dm_status (*set_up)(dm_link *link, dm_link_options *options, dm_error *error);
    /* Adds to the link's description whatever its counts depend on and its options do not show. May
     * be NULL. */
    void (*describe)(const dm_link *link, dm_json into);
} dm_scheme;

/* The list of schemes. Row `name` stands for dm_name_scheme, and the first row is the default. */
// clang-format off
#define DM_SCHEMES(X) \
    X(weyl) X(cyclic) X(alamouti) X(dpsk) X(dpsk_ofdm) X(dsfm) X(alamouti_st) X(alamouti_sf) \
    X(unitary)
// clang-format on

#define DM_DECLARE_SCHEME(name) extern const dm_scheme dm_##name##_scheme;
DM_SCHEMES(DM_DECLARE_SCHEME)

/* ---- What the schemes share ---- */

static inline int dm_or_default(int given, int otherwise)
{
    return given ? given : otherwise;
}

/* Makes the cyclic code of --code, or else the built-in code of `entries` entries at --rate. With
 * `exact`, a --code must also have that many entries. */
dm_status dm_choose_cyclic_code(const dm_link_options *options, int entries, bool exact,
                                dm_code **code, dm_error *error);
/* Gives the link the detector of --coherent, --window or --pilots, if one of those is given. */
dm_status dm_choose_receiver(dm_link *link, dm_link_options *options, dm_error *error);
/* Sets up the detector, the channel and the frame of an OFDM link on which every antenna sends on
 * every subcarrier. The link must already have its code and its antennas. */
dm_status dm_use_every_subcarrier(dm_link *link, dm_link_options *options, dm_direction direction,
                                  dm_error *error);
/* Sets up the detector, the channel and the frame of a flat link, which must already have its code
 * and its antennas. */
dm_status dm_use_flat_channel(dm_link *link, dm_link_options *options, dm_error *error);
/* Replaces the link's PSK or cyclic code by the Alamouti code that is built on it. */
dm_status dm_use_alamouti(dm_link *link, dm_error *error);
/* Gives the link as many transmit antennas as its code has slots, and refuses any other --tx. The
 * receive antennas are those of --rx, or else `default_rx`. */
dm_status dm_use_antennas_of_code(dm_link *link, dm_link_options *options, int default_rx,
                                  dm_error *error);

#endif
