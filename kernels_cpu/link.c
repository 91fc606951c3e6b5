/* The choice of a code family's fused link. */
#include "kernels_cpu/link.h"

bool KERNEL(run_link)(dm_queue *queue, const dm_link_args *a)
{
    switch (a->code.family) {
    case DM_FAMILY_CYCLIC: return KERNEL(cyclic_link)(a);
    case DM_FAMILY_ALAMOUTI: return KERNEL(alamouti_link)(a);
    case DM_FAMILY_WEYL: return KERNEL(weyl_link)(a);
    case DM_FAMILY_UNITARY: return false;
    }
    __builtin_unreachable();
}
