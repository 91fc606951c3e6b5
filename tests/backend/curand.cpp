#include "tests/backend/curand.h"

#include <cstring>
#include <cuda_runtime.h>

#undef QUALIFIERS
#define QUALIFIERS static inline
#include <curand_kernel.h>

void curand_on_host(uint64_t seed, uint64_t subsequence, size_t calls, uint32_t *bits,
                    float *normals)
{
    curandStatePhilox4_32_10_t for_bits, for_normals;
    curand_init(seed, subsequence, 0, &for_bits);
    curand_init(seed, subsequence, 0, &for_normals);
    for (size_t i = 0; i < calls; i++) {
        const uint4 words = curand4(&for_bits);
        const float4 numbers = curand_normal4(&for_normals);
        std::memcpy(bits + 4 * i, &words, sizeof words);
        std::memcpy(normals + 4 * i, &numbers, sizeof numbers);
    }
}
