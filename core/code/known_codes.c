/* The cyclic codes that --rate stands for. Those of up to five entries are Hochwald and Sweldens's
 * (2000), and the others are from `diffmimo design code`. A code that stands here never changes,
 * since a command line must keep naming the same link. */
#include "core/code/cyclic.h"

static const char *const KNOWN[DM_MAX_ENTRIES + 1][2] = {
    [1] = {"2:1", "4:1"},
    [2] = {"4:1,1", "16:1,7"},
    [3] = {"8:1,1,3", "64:1,11,27"},
    [4] = {"16:1,3,5,7", "256:1,25,97,107"},
    [5] = {"32:1,5,7,9,11", "1024:1,157,283,415,487"},
    [6] = {"64:1,7,9,15,17,23"},
    [7] = {"128:1,7,19,23,39,41,53"},
    [8] = {"256:1,19,31,35,49,99,115,121"},
    /* The codes of up to 8 entries are proven best. The longer ones are the best that a limited
     * search found. */
    [9] = {"512:1,47,133,137,165,179,203,217,251"},
    [10] = {"1024:1,35,241,377,395,399,427,445,457,465"},
    [11] = {"2048:1,19,199,231,403,451,551,567,663,771,993"},
    [12] = {"4096:1,313,349,383,395,505,521,779,821,997,1317,1785"},
    [13] = {"8192:1,711,751,1207,1779,2171,2551,2701,2971,3431,3657,3995,4059"},
    [14] = {"16384:1,1055,1683,3087,3303,3449,3625,3753,4625,5363,5995,6959,7899,8179"},
    [15] = {"32768:1,315,1765,2901,2933,4259,5481,5775,5907,6525,9163,13241,13979,15115,15563"},
    [16] = {"65536:1,5835,7145,8563,9193,10043,14707,14949,15117,17711,18117,21463,22351,25641,"
            "27487,27551"},
};

/* Codes that beat the built-in ones of their shapes, as docs/models.md lists them. */
static const char *const BETTER[] = {
    "512:1,17,47,113,157,161,203,213,231",
    "1024:1,21,155,175,213,267,275,361,417,497",
};

const char *dm_good_code(size_t index)
{
    for (size_t entries = 1; entries <= DM_MAX_ENTRIES; entries++)
        for (size_t rate = 0; rate < 2; rate++)
            if (KNOWN[entries][rate] && index-- == 0)
                return KNOWN[entries][rate];
    return index < DM_COUNT(BETTER) ? BETTER[index] : NULL;
}

const char *dm_known_code(int entries, int rate)
{
    return entries >= 1 && entries <= DM_MAX_ENTRIES && (rate == 1 || rate == 2)
               ? KNOWN[entries][rate - 1]
               : NULL;
}
