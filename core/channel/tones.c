#include "core/channel/tones.h"

#include <math.h>

dm_tones dm_tones_of(size_t times, double doppler)
{
    /* J_n(x) falls off past n = x, over a width that grows as the cube root of x. */
    const double x = 2 * M_PI * doppler * (double)(times - 1);
    const double order = x + 7 * cbrt(x) + 4;
    return (dm_tones){.times = times, .count = 2 * (size_t)ceil(order / 4), .doppler = doppler};
}

double dm_tones_frequency(dm_tones tones, size_t pair)
{
    return tones.doppler * cos(M_PI * ((double)pair + 0.5) / (double)tones.count);
}

double dm_tones_amplitude(dm_tones tones)
{
    return sqrt(2 / (double)tones.count);
}

void dm_tones_list_weights(dm_tones tones, float *weights)
{
    const double amplitude = dm_tones_amplitude(tones);
    for (size_t pair = 0; pair < tones.count / 2; pair++) {
        const double frequency = dm_tones_frequency(tones, pair);
        for (size_t t = 0; t < tones.times; t++) {
            const double angle = 2 * M_PI * fmod(frequency * (double)t, 1);
            weights[t * tones.count + 2 * pair] = (float)(amplitude * cos(angle));
            weights[t * tones.count + 2 * pair + 1] = (float)(amplitude * sin(angle));
        }
    }
}
