#include "core/code/labels/labelling.h"

#include <math.h>

enum { TEMPERATURES = 200, MOST_DESCENTS = 200 };

/* The first and the last temperature, as shares of a word's mean cost for one bit. */
static const double HOTTEST = 0.5, COLDEST = 2e-3;

static double sign_of(uint32_t label, int bit)
{
    return label >> bit & 1 ? -1 : 1;
}

static const double *confusions_of(const dm_labelling *l, size_t word)
{
    return l->confusions + word * l->words;
}

/* Makes the pulls anew, which also clears what rounding has added up in them. */
static void add_up_pulls(dm_labelling *l)
{
    for (int bit = 0; bit < l->bits; bit++)
        for (size_t word = 0; word < l->words; word++) {
            double pull = 0;
            for (size_t other = 0; other < l->words; other++)
                pull += confusions_of(l, word)[other] * sign_of(l->labels[other], bit);
            l->pulls[bit][word] = pull;
        }
}

void dm_labelling_reset(dm_labelling *l)
{
    for (uint32_t word = 0; word < l->words; word++)
        l->labels[word] = word;
    add_up_pulls(l);
}

double dm_labelling_cost(const dm_labelling *l)
{
    double cost = 0;
    for (size_t word = 1; word < l->words; word++)
        for (size_t other = 0; other < word; other++)
            cost += confusions_of(l, word)[other] *
                    __builtin_popcount(l->labels[word] ^ l->labels[other]);
    return cost;
}

/* The two words stay as many bits apart as they were, so their pulls on each other are taken out.
 */
static double change_by_swap(const dm_labelling *l, size_t a, size_t b)
{
    double change = 0;
    for (uint32_t differing = l->labels[a] ^ l->labels[b]; differing; differing &= differing - 1) {
        const int bit = __builtin_ctz(differing);
        change += sign_of(l->labels[a], bit) * (l->pulls[bit][a] - l->pulls[bit][b]) +
                  2 * confusions_of(l, a)[b];
    }
    return change;
}

static void swap(dm_labelling *l, size_t a, size_t b)
{
    const double *of_a = confusions_of(l, a), *of_b = confusions_of(l, b);
    const uint32_t label = l->labels[a];
    for (uint32_t differing = label ^ l->labels[b]; differing; differing &= differing - 1) {
        const int bit = __builtin_ctz(differing);
        const double step = 2 * sign_of(label, bit);
        for (size_t word = 0, words = l->words; word < words; word++)
            l->pulls[bit][word] += step * (of_b[word] - of_a[word]);
    }
    l->labels[a] = l->labels[b];
    l->labels[b] = label;
}

/* Knuth's linear congruential generator, of which only the upper bits are used. */
static uint32_t next_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(*state >> 32);
}

static void try_swaps(dm_labelling *l, uint64_t swaps, double temperature, uint64_t *random)
{
    const double hopeless = 20 * temperature;
    for (uint64_t i = 0; i < swaps; i++) {
        const uint32_t pair = next_random(random);
        const size_t a = pair >> (32 - l->bits), b = pair >> (32 - 2 * l->bits) & (l->words - 1);
        const double change = change_by_swap(l, a, b);
        if (change <= 0 ||
            (change < hopeless && next_random(random) * 0x1p-32 < exp(-change / temperature)))
            swap(l, a, b);
    }
}

/* Makes every swap that lowers the cost by more than `least_gain`, and returns whether there was
 * one. */
static bool descend(dm_labelling *l, double least_gain)
{
    bool has_gained = false;
    for (size_t a = 1; a < l->words; a++)
        for (size_t b = 0; b < a; b++)
            if (change_by_swap(l, a, b) < -least_gain) {
                swap(l, a, b);
                has_gained = true;
            }
    return has_gained;
}

bool dm_labelling_anneal(dm_labelling *l, dm_annealing annealing)
{
    const double cost = dm_labelling_cost(l), unit = 2 * cost / (double)l->words / l->bits;
    uint64_t random = annealing.seed;
    for (int step = 0; step < TEMPERATURES; step++) {
        const double done = (double)step / TEMPERATURES;
        if (!annealing.goes_on(annealing.context, done))
            return false;
        try_swaps(l, annealing.swaps / TEMPERATURES, unit * HOTTEST * pow(COLDEST / HOTTEST, done),
                  &random);
    }
    add_up_pulls(l);
    for (int descent = 0; descent < MOST_DESCENTS && descend(l, 1e-12 * cost); descent++)
        if (!annealing.goes_on(annealing.context, 1))
            return false;
    return true;
}
