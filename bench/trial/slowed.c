/* A fault for `make gate-trial`: the Weyl detector, the FFT and the links get exactly 5% more work,
 * since one call in twenty is done twice. */
#include "bench/trial/repeat.h"
#include "core/link/chain/chain.h"

enum { PERIOD = 20 };

#define SLOW_KERNELS(isa)                                                                          \
    REPEAT_ONE_CALL_IN(PERIOD, dm_##isa##_weyl, dm_detect_args)                                    \
    REPEAT_ONE_CALL_IN(PERIOD, dm_##isa##_fft, dm_fft_args)

SLOW_KERNELS(generic)
#ifdef __x86_64__
SLOW_KERNELS(avx2)
SLOW_KERNELS(avx512)
#endif

void __real_dm_chain_run(dm_chain *chain, const dm_frames *frames);
void __wrap_dm_chain_run(dm_chain *chain, const dm_frames *frames);

/* The second run's counts are thrown away, so that the link still passes its check. */
void __wrap_dm_chain_run(dm_chain *chain, const dm_frames *frames)
{
    static _Thread_local unsigned calls;
    __real_dm_chain_run(chain, frames);
    if (++calls % PERIOD != 0 || !dm_device_is_host(&chain->device))
        return;
    dm_tally unused = {0};
    dm_frames again = *frames;
    again.tallies = &unused;
    again.shift = 62;
    __real_dm_chain_run(chain, &again);
}
