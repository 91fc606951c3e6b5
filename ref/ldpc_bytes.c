/* The arithmetic of the fast LDPC decoders, one number at a time. `check` holds those decoders to
 * it exactly.
 *
 * The rule of a check is A-min* (Jones, Valles, Smith and Villasenor, 2003). The node that is least
 * sure gets the full answer, which joins what all the others have told. Every other node gets one
 * answer that joins what all nodes have told, itself included, which is hardly less. */
#include "ref/ldpc.h"

static double clamp(double x, double least, double most)
{
    return fmax(fmin(x, most), least);
}

static double take(const dm_byte_scale *scale, double llr)
{
    return nearbyint(clamp((float)llr * (float)scale->steps_in_nat, -DM_MOST_STEPS, DM_MOST_STEPS));
}

static double add(double a, double b)
{
    return clamp(a + b, INT8_MIN, INT8_MAX);
}

/* The magnitude of the LLR of the sum of two bits, whose LLRs have these magnitudes. */
static int box_plus(const dm_byte_scale *scale, int a, int b)
{
    const int low = a < b ? a : b, high = a < b ? b : a;
    const int corrected = low - dm_box_plus_correction(scale, high - low);
    return corrected > 0 ? corrected : 0;
}

static void answer(const dm_byte_scale *scale, const double *told, size_t degree, double *answers)
{
    int least = (int)fabs(told[0]), others = INT8_MAX;
    bool is_odd = told[0] < 0;
    for (size_t i = 1; i < degree; i++) {
        const int magnitude = (int)fabs(told[i]);
        const int greater = magnitude < least ? least : magnitude;
        least = magnitude < least ? magnitude : least;
        others = i == 1 ? greater : box_plus(scale, others, greater);
        is_odd ^= told[i] < 0;
    }
    others = others < DM_MOST_STEPS ? others : DM_MOST_STEPS;
    for (size_t i = 0; i < degree; i++) {
        const int magnitude = fabs(told[i]) == least ? others : box_plus(scale, others, least);
        answers[i] = is_odd ^ (told[i] < 0) ? -magnitude : magnitude;
    }
}

const dm_ref_arithmetic dm_ref_byte_arithmetic = {.take = take, .add = add, .answer = answer};
