/* The oscillators' phasors, and their mixing into the samples. A phase is held as a whole number,
 * of which a turn has 2^32. It then wraps around by itself, loses no precision however long the
 * frame is, and is the form of angle that Box and Muller's polynomials take. */
#include "kernels_cpu/box_muller.h"

INLINE vu phase_of(vf turns)
{
    const vf within_half_a_turn = turns - ((turns + ROUNDER) - ROUNDER);
    return (vu) __builtin_convertvector(within_half_a_turn * 0x1p31F, vi) << 1;
}

INLINE vc phasor_of(vu phase)
{
    const vu pair[2] = {phase, phase};
    const vf radius = splat(1);
    vc sine_first;
    rotate(pair, &radius, &sine_first, 1);
    return (vc){sine_first.im, sine_first.re};
}

void KERNEL(oscillator)(dm_queue *queue, const dm_oscillator_args *args)
{
    const dm_oscillator_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *steps = a.steps.rows ? strip(a.steps, s) : NULL;
        vrow *out = strip(a.out, s);
        vu walk = a.restart ? splat_u(0) : strip(a.walk, s)->u;
        uint64_t offset = a.first_turn;
        for (size_t i = 0; i < a.count; i++, offset += a.turn_step) {
            if (steps)
                walk += phase_of(steps[i].f);
            c_store(out, i, phasor_of(walk + (uint32_t)(offset >> 32)));
        }
        strip(a.walk, s)->u = walk;
    }
}

/* Mixing does so little with each row that it works on whole cache lines, and not on strips. */
void KERNEL(mix)(dm_queue *queue, const dm_mix_args *args)
{
    const dm_mix_args a = *args;
    for (size_t block = 0; block < a.blocks; block++)
        for (size_t i = 0; i < a.count; i++) {
            vc phasors[STRIPS];
            UNROLLED (size_t part = 0; part < STRIPS; part++)
                phasors[part] = c_load(strip_in(a.phasors, block, part), i);
            for (size_t n = 0, at = i * a.instant_pitch; n < a.rx; n++, at += a.antenna_pitch)
                UNROLLED (size_t part = 0; part < STRIPS; part++) {
                    vrow *samples = strip_in(a.samples, block, part);
                    c_store(samples, at, c_mul(c_load(samples, at), phasors[part]));
                }
        }
}
