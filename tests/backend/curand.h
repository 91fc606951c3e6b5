/* cuRAND's headers clash with Random123's, so they have a file to themselves. */
#ifndef DM_TESTS_CURAND_H
#define DM_TESTS_CURAND_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C"
#endif
    void
    curand_on_host(uint64_t seed, uint64_t subsequence, size_t calls, uint32_t *bits,
                   float *normals);

#endif
