/* A caveat is a reason to doubt a point. A point holds a set of caveats, which its file lists by
 * name. */
#ifndef DM_CORE_RESULTS_CAVEATS_H
#define DM_CORE_RESULTS_CAVEATS_H

#include "core/io/json.h"

/* A point shows only one warning, which is that of its first caveat in this order. */
typedef enum {
    DM_STATE_CUT_OFF = 1 << 0,    /* release 1.1.0 shortened the product of a user's words */
    DM_PLAN_CUT_SHORT = 1 << 1,   /* the time limit left no plan to sample by */
    DM_ROUNDING = 1 << 2,         /* single precision biases the BER */
    DM_LOADING = 1 << 3,          /* DM_CORRELATION_LOADING lowers the BER */
    DM_BOUND_ROUGH = 1 << 4,      /* the bound's drawn terms vary too much */
    DM_BOUND_UNFINISHED = 1 << 5, /* the bound is missing, or has fewer terms than it should */
    DM_BOUND_ROUNDED = 1 << 6,    /* release 1.1.0 made the bound from single-precision words */
    DM_FEW_GAINS = 1 << 7,        /* a few of a user's channels hold most of the errors */
} dm_caveat;

/* The warning for a set of caveats, as a static string; NULL if none of them calls for one. */
const char *dm_caveats_warning(unsigned caveats);

/* Adds the names of a set of caveats to a JSON list. */
void dm_caveats_write(unsigned caveats, dm_json list);
/* The set that a JSON list names. A name from a later release is passed over. */
unsigned dm_caveats_read(json_object *list);

#endif
