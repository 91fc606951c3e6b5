/* A long record of Clarke's process, as a sum of tones with Gaussian amplitudes.
 *
 * J0(x) is the mean of cos(x cos a) over the angles a from 0 to pi. The mean over N evenly spread
 * angles misses it by 2 J_2N(x), which vanishes once 2 N is a little above x. So a record of C
 * Doppler cycles takes about pi C tones, and has the autocorrelation J0 to 1e-7 at every lag. The
 * tones come in pairs of opposite frequency, and a pair's two draws weigh a cosine and a sine. */
#ifndef DM_CORE_CHANNEL_TONES_H
#define DM_CORE_CHANNEL_TONES_H

#include <stddef.h>

typedef struct {
    size_t times;
    size_t count;   /* the number of tones, which is even, and is the rank of the process */
    double doppler; /* in cycles per instant */
} dm_tones;

dm_tones dm_tones_of(size_t times, double doppler);
/* The positive frequency of a pair of tones, in cycles per instant. */
double dm_tones_frequency(dm_tones tones, size_t pair);
/* The amplitude of each cosine and of each sine. */
double dm_tones_amplitude(dm_tones tones);
/* Writes the real weights[times][count]: each pair's cosine, and then its sine. */
void dm_tones_list_weights(dm_tones tones, float *weights);

#endif
