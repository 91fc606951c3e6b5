#include "core/link/chain/oscillators.h"

#include <math.h>

enum { WALK_ROWS = 1 };

size_t dm_oscillator_rows(const dm_link *link, size_t count)
{
    return dm_link_oscillates(link) ? WALK_ROWS + 4 * count : 0;
}

dm_view dm_oscillator_spare_rows(const dm_chain *c, size_t count)
{
    return dm_skip(c->oscillators, WALK_ROWS + 2 * count);
}

/* Draws the real steps of the phase's walk. A complex draw gives two of them. */
static dm_view draw_steps(dm_chain *c, size_t first, size_t count)
{
    const double deviation = c->link->oscillators.deviation;
    const dm_view draws = dm_oscillator_spare_rows(c, count);
    if (deviation == 0)
        return (dm_view){.rows = NULL};
    DM_CALL(c, DM_STAGE_OSCILLATORS, gaussian, .stream = dm_chain_stream(c, DM_DRAW_PHASE_NOISE),
            .first = first / 2, .count = dm_divide_up(first % 2 + count, 2),
            .variance = (float)fmax(2 * deviation * deviation, 1e-24), .out = draws);
    return dm_skip(draws, first % 2);
}

/* A phase as a number of which a turn has 2^64. */
static uint64_t fixed_turns(double turns)
{
    return (uint64_t)llround(ldexp(remainder(turns, 1), 63)) << 1;
}

dm_view dm_oscillate(dm_chain *c, size_t first, size_t count)
{
    const uint64_t step = fixed_turns(c->link->oscillators.offset);
    const dm_view steps = draw_steps(c, first, count), phasors = dm_skip(c->oscillators, WALK_ROWS);
    DM_CALL(c, DM_STAGE_OSCILLATORS, oscillator, .count = count, .first_turn = (first + 1) * step,
            .turn_step = step, .restart = first == 0, .steps = steps, .walk = c->oscillators,
            .out = phasors);
    return phasors;
}
