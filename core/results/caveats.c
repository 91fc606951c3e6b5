#include "core/results/caveats.h"

#include <string.h>

static const struct {
    dm_caveat caveat;
    const char *name, *warning;
} CAVEATS[] = {
    {.caveat = DM_STATE_CUT_OFF,
     .name = "state_cut_off",
     .warning =
         "release 1.1.0 sampled this long frame from too short a product of its words, so the "
         "figures that it sampled may be far off; --resume makes them again"},
    {.caveat = DM_PLAN_CUT_SHORT,
     .name = "plan_cut_short",
     .warning =
         "--max-seconds left no time to plan the sampling, so the BER is only a first guess, "
         "and may be far higher; raise the limit"},
    {.caveat = DM_ROUNDING,
     .name = "rounding",
     .warning = "at this SNR, single-precision rounding is too coarse for this code, and may have "
                "spoilt the BER; --union-bound is in double precision"},
    {.caveat = DM_LOADING,
     .name = "loading",
     .warning = "at this SNR, the 1e-11 that is added to the eigenvalues of a singular correlation "
                "matrix is no longer far below the noise, and may lower the BER"},
    {.caveat = DM_BOUND_ROUGH,
     .name = "bound_rough",
     .warning = "the union bound was drawn from terms that vary too much, so it may be too low"},
    {.caveat = DM_FEW_GAINS,
     .name = "few_gains",
     .warning =
         "a few of the channels in --gains hold most of the errors, so the error rate is that "
         "of those few, and says little of other channels like them"},
    {.caveat = DM_BOUND_UNFINISHED, .name = "bound_unfinished"},
    {.caveat = DM_BOUND_ROUNDED, .name = "bound_rounded"},
};

const char *dm_caveats_warning(unsigned caveats)
{
    for (size_t i = 0; i < DM_COUNT(CAVEATS); i++)
        if (caveats & CAVEATS[i].caveat && CAVEATS[i].warning)
            return CAVEATS[i].warning;
    return NULL;
}

void dm_caveats_write(unsigned caveats, dm_json list)
{
    for (size_t i = 0; i < DM_COUNT(CAVEATS); i++)
        if (caveats & CAVEATS[i].caveat)
            dm_json_text(list, NULL, CAVEATS[i].name);
}

unsigned dm_caveats_read(json_object *list)
{
    unsigned caveats = 0;
    for (size_t item = 0; item < json_object_array_length(list); item++) {
        const char *name = json_object_get_string(json_object_array_get_idx(list, item));
        for (size_t i = 0; name && i < DM_COUNT(CAVEATS); i++)
            if (strcmp(name, CAVEATS[i].name) == 0)
                caveats |= CAVEATS[i].caveat;
    }
    return caveats;
}
