/* A fault for `make gate-trial`: the FFT of one back end gets exactly 10% more work. */
#include "bench/trial/repeat.h"

#ifdef __x86_64__
REPEAT_ONE_CALL_IN(10, dm_avx2_fft, dm_fft_args)
#else
REPEAT_ONE_CALL_IN(10, dm_generic_fft, dm_fft_args)
#endif
