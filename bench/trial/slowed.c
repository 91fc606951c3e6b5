/* Linked with --wrap, this gives the Weyl detector, the FFT and the links exactly 5% more work: one
 * call in twenty is done twice. `make gate-trial` sees whether the gate notices. */
#include "core/link/chain/chain.h"

// NOLINTBEGIN(bugprone-macro-parentheses): they are types
#define SLOWED(name, First, Second)                                                                \
    void __real_##name(First *first, const Second *second);                                        \
    void __wrap_##name(First *first, const Second *second);                                        \
    void __wrap_##name(First *first, const Second *second)                                         \
    {                                                                                              \
        static unsigned calls;                                                                     \
        __real_##name(first, second);                                                              \
        if (++calls % 20 == 0)                                                                     \
            __real_##name(first, second);                                                          \
    }
// NOLINTEND(bugprone-macro-parentheses)

#define SLOWED_KERNELS(isa)                                                                        \
    SLOWED(dm_##isa##_weyl, dm_queue, dm_detect_args)                                              \
    SLOWED(dm_##isa##_fft, dm_queue, dm_fft_args)

void __real_dm_chain_run(dm_chain *chain, const dm_frames *frames);
void __wrap_dm_chain_run(dm_chain *chain, const dm_frames *frames);

/* The second run's counts are thrown away, so that the link still passes its check. */
void __wrap_dm_chain_run(dm_chain *chain, const dm_frames *frames)
{
    static unsigned calls;
    __real_dm_chain_run(chain, frames);
    if (++calls % 20 != 0 || !dm_device_is_host(&chain->device))
        return;
    dm_tally unused = {0};
    dm_frames again = *frames;
    again.tallies = &unused;
    again.shift = 62;
    __real_dm_chain_run(chain, &again);
}

SLOWED_KERNELS(generic)
#ifdef __x86_64__
SLOWED_KERNELS(avx2)
SLOWED_KERNELS(avx512)
#endif
