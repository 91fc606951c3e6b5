#include "kernels_cpu/simd.h"

#define TEXT(x) #x
#define NAME(isa) TEXT(isa)
#define ROW(kernel) .kernel = KERNEL(kernel),

/* This file holds only data, so reading the table is safe on a CPU that cannot run the kernels. */
extern const dm_backend KERNEL(backend);
const dm_backend KERNEL(backend) = {.name = NAME(DM_ISA),
                                    .transmit_drawn = KERNEL(transmit_drawn),
                                    .plain_fft = KERNEL(plain_fft),
                                    .plain_gaussian = KERNEL(plain_gaussian),
                                    .plain_detect = KERNEL(plain_detect),
                                    .run_link = KERNEL(run_link),
                                    DM_KERNELS(ROW)};
