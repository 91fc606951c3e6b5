/* A GPU has a fused kernel for each shape of link, and the timed links reach only some of them.
 * These links reach the others, and the corners of each: antennas that do not pair up, and frames
 * of several segments. They are checked on a GPU alone, and never timed. */
#include "tools/check/check.h"

static const dm_link_case SHAPES[] = {
    {.shape = "scheme:weyl/tx:2/rx:9/rate:2",
     .options = DM_LINK_OPTIONS(.tx = 2, .rx = 9, .rate = 2, .coherence = 60),
     .noisy_snr_db = -4},
    {.shape = "scheme:weyl/tx:4/rx:3",
     .options = DM_LINK_OPTIONS(.tx = 4, .rx = 3, .coherence = 160),
     .noisy_snr_db = -2},
    {.shape = "scheme:alamouti/rx:1",
     .options = DM_LINK_OPTIONS(.scheme = "alamouti", .doppler = 0.02),
     .noisy_snr_db = 3},
    {.shape = "scheme:dsfm/entries:2/rx:1",
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .code = "4:1,1"),
     .noisy_snr_db = 4},
    {.shape = "scheme:dsfm/entries:2/rx:2",
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .code = "4:1,1", .rx = 2),
     .noisy_snr_db = 1},
    {.shape = "scheme:dsfm/entries:4/rx:2",
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .rx = 2),
     .noisy_snr_db = 1},
    {.shape = "scheme:dsfm/entries:6/rx:1",
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .code = "64:1,9,15,17,23,25"),
     .noisy_snr_db = 4},
    {.shape = "scheme:dsfm/entries:8/rx:1",
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .code = "256:1,35,41,119,45,77,83,101"),
     .noisy_snr_db = 4},
};

const dm_link_case *dm_fused_shape_at(size_t index)
{
    return index < DM_COUNT(SHAPES) ? &SHAPES[index] : NULL;
}
