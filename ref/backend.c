#include "ref/ref.h"

#define ROW(kernel) .kernel = dm_ref_##kernel,

const dm_backend dm_ref_backend = {.name = "ref", DM_KERNELS(ROW)};
