/* The cyclic codes that --rate stands for. Those of up to five entries are Hochwald and Sweldens's
 * (2000), and the others are from `diffmimo design code`. A code that stands here never changes,
 * since a command line must keep naming the same link. */
#include "core/codebook.h"

static const char *const KNOWN[DM_MAX_ENTRIES + 1][2] = {
    [1] = {"2:1", "4:1"},
    [2] = {"4:1,1", "16:1,7"},
    [3] = {"8:1,1,3", "64:1,11,27"},
    [4] = {"16:1,3,5,7", "256:1,25,97,107"},
    [5] = {"32:1,5,7,9,11", "1024:1,157,283,415,487"},
};

const char *dm_known_code(int entries, int rate)
{
    return entries >= 1 && entries <= DM_MAX_ENTRIES && (rate == 1 || rate == 2) ? KNOWN[entries][rate - 1] : NULL;
}
