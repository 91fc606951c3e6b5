/* Linked over the Weyl detector with --wrap, this gives it exactly 15% more work: three calls in
 * every twenty are done twice. `make gate-trial` sees whether the gate notices. */
#include "backend/backend.h"

#define SLOWED(isa)                                                                                \
    void __real_dm_##isa##_weyl(dm_queue *queue, const dm_detect_args *args);                      \
    void __wrap_dm_##isa##_weyl(dm_queue *queue, const dm_detect_args *args);                      \
    void __wrap_dm_##isa##_weyl(dm_queue *queue, const dm_detect_args *args)                       \
    {                                                                                              \
        static unsigned calls;                                                                     \
        __real_dm_##isa##_weyl(queue, args);                                                       \
        if (++calls * 3 % 20 < 3)                                                                  \
            __real_dm_##isa##_weyl(queue, args);                                                   \
    }

SLOWED(generic)
#ifdef __x86_64__
SLOWED(avx2)
SLOWED(avx512)
#endif
