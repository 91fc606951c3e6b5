/* A link with every default settled, and the tables that its chain needs. */
#ifndef DM_CORE_LINK_H
#define DM_CORE_LINK_H

#include "core/codebook.h"
#include "core/fading.h"
#include "core/fft_plan.h"
#include "core/json.h"
#include "core/order.h"
#include "diffmimo/link.h"

enum { DM_MAX_SUBCARRIERS = DM_MAX_FFT, DM_MAX_WARNINGS = 3 };

typedef enum {
    DM_WEYL,
    DM_CYCLIC,
    DM_ALAMOUTI,
    DM_DPSK,
    DM_DSFM,
    DM_ALAMOUTI_ST,
    DM_ALAMOUTI_SF
} dm_scheme;
typedef enum { DM_STEP, DM_SINC, DM_CLARKE } dm_channel;
extern const char *const dm_scheme_names[], *const dm_channel_names[], *const dm_domain_names[];

/* What --domain time adds. */
typedef struct {
    dm_fft *fft;
    dm_path_filter *filters;
    size_t advance;     /* how far the receiver's window starts inside the prefix */
    bool interference;  /* whether neighbouring symbols reach into that window */
    int32_t *to_bins;   /* [slot][tx][bin]: which number of the matrices goes there, or -1 */
    int32_t *from_bins; /* [tone][rx]: which of the receiver's [rx][bin] it is */
} dm_time_domain;

/* A step is `slots` OFDM symbols that carry `words` words. Its tones are the subcarriers in use,
 * in the order in which they are encoded. */
typedef struct {
    dm_profile profile;
    char profile_name[256], order_name[16];
    size_t subcarriers, fft, cp;
    double bandwidth_hz;
    bool prune, coherent;
    dm_order order; /* dsfm only */

    size_t slots, words, tones;
    bool along_time; /* differential from step to step, or else within a step */
    size_t ticks;    /* of the fading process in one symbol: 1, or its samples */
    size_t response_groups, response_width;
    float *phasors;
    dm_time_domain time; /* if its fft is set */
} dm_ofdm;

struct dm_link {
    dm_scheme scheme;
    size_t tx, rx;
    dm_code *code;
    dm_fading *fading;
    double doppler;
    size_t steps; /* in a frame, the reference included */
    uint64_t bits_per_frame;
    double rate;

    dm_channel channel; /* flat links only, like these two */
    int coherence, half_width;
    dm_ofdm *ofdm; /* NULL for a flat link */

    size_t warning_count;
    char warnings[DM_MAX_WARNINGS][256];
};

dm_status dm_link_settle_flat(dm_link *link, const dm_link_options *options, dm_error *error);
dm_status dm_link_settle_ofdm(dm_link *link, const dm_link_options *options, dm_error *error);
/* For link_ofdm.c: warns of a short prefix, and builds the time domain's tables if `wanted`. */
dm_status dm_link_settle_time(dm_link *link, const dm_link_options *options, bool wanted,
                              dm_error *error);
void dm_ofdm_free(dm_ofdm *ofdm);

/* fD times the symbol time, from --doppler or --speed. `symbol_time_s` is its default, or 0. */
dm_status dm_link_settle_doppler(dm_link *link, const dm_link_options *options,
                                 double symbol_time_s, dm_error *error);
void dm_link_warn(dm_link *link, const char *format, ...) DM_PRINTF(2);

/* Fills `into` with everything that the counts depend on, and the names that label it. */
void dm_link_describe(const dm_link *link, dm_json into);
/* The first thing in which two such descriptions differ, but for labels; NULL if none. */
const char *dm_link_difference(json_object *a, json_object *b);

/* A tone's subcarrier, counted from DC. */
static inline int dm_ofdm_frequency(const dm_ofdm *ofdm, size_t tone)
{
    return (ofdm->order.at ? ofdm->order.at[tone] : (int)tone) - (int)ofdm->subcarriers / 2;
}

#endif
